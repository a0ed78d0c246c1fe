import { spawnSync } from "node:child_process";
import { join } from "node:path";

export const ROOT = join(__dirname, "..");
export const EXECUTABLE = join(ROOT, "bin/eks-observability.js");

export interface Sample {
  seconds: number;
  mebibytes: number;
}

export interface Result {
  name: string;
  /** A ratio of two measurements from the same run. */
  ratio: number;
  /** None for a figure that is only reported. */
  target?: { atMost: number } | { atLeast: number };
  detail: string;
}

/** Wall time and peak memory of one Node process. */
export function measureNode(args: string[]): Sample {
  const started = performance.now();
  const child = spawnSync(process.execPath, ["--require", join(__dirname, "peak-memory.js"), ...args], {
    cwd: ROOT,
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    encoding: "utf8",
  });
  if (child.status !== 0) throw new Error(`node ${args.join(" ")} exited ${child.status}: ${child.stderr}`);
  return { seconds: (performance.now() - started) / 1000, mebibytes: Number(child.output[3]) / 1024 };
}

export function median(numbers: number[]): number {
  const sorted = numbers.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

export type Pair = [subject: Sample, baseline: Sample];

/** Runs the two in turn, after one warm-up of each, so that a busy machine slows both alike. */
export function pairedRuns(count: number, subject: () => Sample, baseline: () => Sample): Pair[] {
  return Array.from({ length: count + 1 }, (): Pair => [subject(), baseline()]).slice(1);
}

export function compare(name: string, pairs: Pair[], quantity: keyof Sample, atMost: number): Result {
  const shown = (side: 0 | 1): string =>
    median(pairs.map((pair) => pair[side][quantity])).toFixed(quantity === "seconds" ? 2 : 0);
  const ratio = median(pairs.map(([subject, baseline]) => subject[quantity] / baseline[quantity]));
  return { name, ratio, target: { atMost }, detail: `${shown(0)} against ${shown(1)} ${quantity}` };
}
