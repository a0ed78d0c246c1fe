import { parseQuantity } from "../../../lib/quantity";
import { read } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import type { PodSet } from "../rendered/pods";
import { error, type Problem, warning } from "./rule";

export const MIB = 2 ** 20;

export const showMemory = (bytes: number): string => `${Math.round(bytes / MIB)}Mi`;

/** A size as programs write it, where G, GB and GiB all mean 2^30. */
export function binarySize(value: unknown): number | undefined {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([kmgtpe]?)i?b?$/i.exec(String(value)) ?? [];
  return amount ? Number(amount) * 1024 ** (unit ? "kmgtpe".indexOf(unit.toLowerCase()) + 1 : 0) : undefined;
}

/** A setting, as a finding quotes it, the bytes that it lets the process use, and the share of the limit that is safe. */
export type Allowance = [setting: string, bytes: number | undefined, share?: number];

/** A heap, a cache or a store's data is never all that needs room. */
export const SAFE_SHARE = 0.9;

/** So much room is enough, however large the limit. */
const AMPLE = 3072 * MIB;

/** Container runtimes refuse less. */
export const SMALLEST_LIMIT = 6 * MIB;

export const limitOf = (container: Values): number | undefined =>
  parseQuantity(read(container, ["resources", "limits", "memory"])) || undefined;

export function* overLimit({ owner }: PodSet, container: Values, allowances: Iterable<Allowance>): Generator<Problem> {
  const limit = limitOf(container) ?? Infinity;
  for (const [setting, bytes, share = SAFE_SHARE] of allowances) {
    // A size that is rounded up to whole mebibytes still counts as its share.
    if (!bytes || bytes <= Math.min(limit, limit * share + MIB) || limit < SMALLEST_LIMIT) continue;
    if (limit - bytes >= AMPLE) continue;
    const [problem, relation, outcome] =
      bytes > limit ? [error, "is above", "is"] : [warning, "leaves almost no room under", "can be"];
    yield problem(
      owner,
      `In container ${String(container.name)}, ${setting} ${relation} the memory limit of ${showMemory(limit)}, so the process ${outcome} killed before it holds back.`,
      `Lower the setting to about ${showMemory(limit * Math.min(share, 0.8))}, or raise resources.limits.memory.`,
    );
  }
}
