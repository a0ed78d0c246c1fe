// Runs the benchmarks named on the command line, or all of them. Exits 1 if one misses its target.
import { benchCheck } from "./check";
import { benchLogs } from "./logs";
import type { Result } from "./measure";
import { benchPlan } from "./plan";

const BENCHMARKS: Record<string, () => Result[] | Promise<Result[]>> = {
  plan: benchPlan,
  check: benchCheck,
  logs: benchLogs,
};

async function main(asked: string[]): Promise<void> {
  for (const name of asked.length > 0 ? asked : Object.keys(BENCHMARKS)) {
    const benchmark = BENCHMARKS[name];
    if (!benchmark)
      throw new Error(`"${name}" is not a benchmark. The choices are: ${Object.keys(BENCHMARKS).join(", ")}.`);
    for (const { name: measured, ratio, target, detail } of await benchmark()) {
      if (!target) {
        console.log(`       ${measured}: ${ratio.toFixed(2)} (${detail})`);
        continue;
      }
      const [met, goal] =
        "atMost" in target
          ? [ratio <= target.atMost, `at most ${target.atMost}`]
          : [ratio >= target.atLeast, `at least ${target.atLeast}`];
      console.log(`${met ? "met   " : "MISSED"} ${measured}: ${ratio.toFixed(2)} (${goal}; ${detail})`);
      if (!met) process.exitCode = 1;
    }
  }
}

void main(process.argv.slice(2));
