export const showCpu = (cores: number): string => `${Math.round(cores * 1000)}m`;

/** A number of pods, or a percentage of `total`. */
export function scaled(value: unknown, total: number, round: (amount: number) => number): number | undefined {
  if (typeof value === "number") return value;
  const percent = /^(\d+)%$/.exec(String(value))?.[1];
  return percent === undefined ? undefined : round((Number(percent) * total) / 100);
}
