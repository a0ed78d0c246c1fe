/** A plan hides a Secret's data, keys and all, so the program's Secrets list their keys here, comma-separated. */
export const KEYS_ANNOTATION = "eks-observability/keys";

export function keysAnnotation(data: object): Record<string, string> {
  return { [KEYS_ANNOTATION]: Object.keys(data).join(",") };
}
