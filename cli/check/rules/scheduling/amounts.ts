export const MIB = 2 ** 20;

export const showMemory = (bytes: number): string => `${Math.round(bytes / MIB)}Mi`;
export const showCpu = (cores: number): string => `${Math.round(cores * 1000)}m`;
export { counted } from "../../findings";

/** A size as programs write it, where G, GB and GiB all mean 2^30. */
export function binarySize(value: unknown): number | undefined {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([kmgtpe]?)i?b?$/i.exec(String(value)) ?? [];
  return amount ? Number(amount) * 1024 ** (unit ? "kmgtpe".indexOf(unit.toLowerCase()) + 1 : 0) : undefined;
}

/** A number of pods, or a percentage of `total`. */
export function scaled(value: unknown, total: number, round: (amount: number) => number): number | undefined {
  if (typeof value === "number") return value;
  const percent = /^(\d+)%$/.exec(String(value))?.[1];
  return percent === undefined ? undefined : round((Number(percent) * total) / 100);
}
