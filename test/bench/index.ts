// Runs the benchmarks named on the command line, or all of them. Exits 1 if one misses its target.
import { benchCheck } from "./check";
import { benchHub } from "./hub";
import { benchLogs } from "./logs";
import type { Result } from "./measure";
import { benchPlan } from "./plan";
import { benchSeries } from "./series";

const BENCHMARKS: Record<string, () => Result[] | Promise<Result[]>> = {
  plan: benchPlan,
  check: benchCheck,
  logs: benchLogs,
  hub: benchHub,
  series: benchSeries,
};

async function main(asked: string[]): Promise<void> {
  for (const name of asked.length > 0 ? asked : Object.keys(BENCHMARKS)) {
    const benchmark = BENCHMARKS[name];
    if (!benchmark)
      throw new Error(`"${name}" is not a benchmark. The choices are: ${Object.keys(BENCHMARKS).join(", ")}.`);
    for (const { name: measured, ratio, spread, target, detail } of await benchmark()) {
      const figure = `${ratio.toFixed(2)}, from ${spread.map((end) => end.toFixed(2)).join(" to ")}`;
      if (!target) {
        console.log(`       ${measured}: ${figure} (${detail})`);
        continue;
      }
      const [met, goal] =
        "atMost" in target
          ? [ratio <= target.atMost, `at most ${target.atMost}`]
          : [ratio >= target.atLeast, `at least ${target.atLeast}`];
      console.log(`${met ? "met   " : "MISSED"} ${measured}: ${figure} (${goal}; ${detail})`);
      if (!met) process.exitCode = 1;
    }
  }
}

void main(process.argv.slice(2));
