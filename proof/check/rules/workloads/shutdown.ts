import { parseDuration } from "../../../../lib/duration";
import { listOf, mapsAt, read } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { Command } from "../../../part-api/rendered/commands";
import { numberOr } from "../../../part-api/rendered/pods";
import { fieldOf } from "../../../part-api/rendered/processes";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** Flags and variables that say how long a program takes to stop. */
const STOPPING = /shutdown[-_.]?(timeout|delay|grace)|graceful[-_.]?timeout|timeout_?per_?shutdown/i;

const STORE_FIELDS = ["shutdown_delay", "server.graceful_shutdown_timeout", "ingester.lifecycler.final_sleep"];

/** A number of a thousand or more is taken for milliseconds. */
function secondsOf(name: string, value: unknown): number {
  const bare = Number(value);
  return parseDuration(String(value)) ?? (bare >= 1000 || /ms$|millis/i.test(name) ? bare / 1000 : bare);
}

/** The grace period covers the preStop hook, and then the program's own way of stopping. */
export function* shutdownProblems({ pods, container, flags }: Command, stack: RenderedStack): Generator<Problem> {
  if (pods.owner.kind !== pods.controller) return;
  const hook = read(container, ["lifecycle", "preStop"]);
  const script = listOf(read(hook, ["exec", "command"])).join(" ");
  const sleep = Number(
    read(hook, ["sleep", "seconds"]) ?? /(?:^|-c |; |&& )\S*sleep (\d+)s?(?![\w.])/.exec(script)?.[1] ?? 0,
  );
  const grace = numberOr(pods.spec.terminationGracePeriodSeconds, 30);
  const store = stack.allProcesses.find((one) => one.container === container && /loki|tempo/.test(one.program));
  const settings = [
    ...[...flags, ...mapsAt(container, ["env"]).map(({ name, value }) => [name, value])].filter(([name]) =>
      STOPPING.test(String(name)),
    ),
    ...(store ? STORE_FIELDS.map((field) => [field, fieldOf(store, field)]) : []),
  ];
  const [name, value] = settings.find(([key, item]) => sleep + secondsOf(String(key), item) > grace) ?? [];
  const steps = [
    ...(sleep ? [`a preStop hook that sleeps ${sleep}s`] : []),
    ...(name ? [`a ${String(name)} of ${String(value)}`] : []),
  ];
  if (name || (sleep > 0 && sleep >= grace))
    yield warning(
      pods.owner,
      `Its container ${String(container.name)} has ${steps.join(" and ")}, but is killed after a terminationGracePeriodSeconds of ${grace}, which leaves no time to shut down.`,
      "Raise terminationGracePeriodSeconds above the sleep and the shutdown together.",
    );
}
