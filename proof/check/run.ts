import { setImmediate as nextTurn } from "node:timers/promises";
import type { Finding } from "../part-api/check/findings";
import type { Check, CheckContext, Problem } from "../part-api/check/rule";
import { describe, type StackObject } from "../part-api/rendered/objects";
import type { RenderedStack } from "../part-api/rendered/stack";

export interface Judging {
  checks: Check[];
  /** Hears of all the objects before the checks run, to start what can run beside them. */
  onRendered?(stack: RenderedStack): void;
  progress?(step: string): void;
}

/** What is in the cluster already, and is not judged itself. */
export interface Neighbours {
  objects: StackObject[];
  /** Whether they are a guess. */
  areAssumed: boolean;
}

export interface Judged {
  findings: Finding[];
  /** What a partial view names and does not hold. */
  absent: string[];
}

async function runChecks(context: CheckContext, { checks, progress }: Judging): Promise<Judged> {
  const running: Promise<(Problem & Finding)[]>[] = [];
  for (const { name, run } of checks) {
    // Lets the programs that run meanwhile be given their next task.
    await nextTurn();
    progress?.(`Checking ${name}`);
    // One that waits for another thread holds up none after it. Its failure is reported below.
    const problems = (async () => [...(await run(context))].map((problem) => ({ check: name, ...problem })))();
    problems.catch(() => undefined);
    running.push(problems);
  }
  progress?.("Asking the validators");
  const findings = new Map<string, Finding>();
  const lacking = new Set<string>();
  for (const { absent, ...finding } of (await Promise.all(running)).flat()) {
    if (absent && context.stated.isPartial) lacking.add(absent);
    else findings.set(JSON.stringify(finding), finding);
  }
  return { findings: [...findings.values()], absent: [...lacking] };
}

const keyOf = ({ check, object, message }: Finding): string => JSON.stringify([check, object, message]);

/** Runs the checks on some objects among their neighbours. An error that rests on a guess is only a warning. */
export async function judgeAmong(context: CheckContext, neighbours: Neighbours, judging: Judging): Promise<Judged> {
  const { stack } = context;
  const others = neighbours.objects.filter(({ kind, namespace, name }) => !stack.find(kind, namespace, name));
  const whole = stack.with(others);
  judging.onRendered?.(whole);
  if (others.length === 0) return runChecks(context, judging);

  const theirs = new Set(others.map(describe));
  const checks = judging.checks.map(({ name, run, reportsNeighbours }): Check => ({
    name,
    run: async (known) => [...(await run(known))].filter(({ object }) => reportsNeighbours || !theirs.has(object)),
  }));
  const judged = await runChecks({ ...context, stack: whole }, { ...judging, checks });
  if (!neighbours.areAssumed || judged.findings.every(({ level }) => level !== "error")) return judged;
  const certain = new Set((await runChecks(context, { checks })).findings.map(keyOf));
  const findings = judged.findings.map((one): Finding =>
    certain.has(keyOf(one)) ? one : { ...one, level: "warning" },
  );
  return { ...judged, findings };
}
