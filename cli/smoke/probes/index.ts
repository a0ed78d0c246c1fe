import { setMaxListeners } from "node:events";
import type { OptionalPart, ProbeContext, ProbeResult } from "../types";
import { alert, watchdog } from "./alerts";
import { customMetrics } from "./custom-metrics";
import { grafana } from "./grafana";
import { Broken, messageOf, type Outcome, type Part, redact, skipped } from "./hops";
import { ec2Logs, fargateLogs, log } from "./logs";
import { metric, rules, targets } from "./prometheus";
import { trace } from "./trace";

/** In the order of the report, causes before their symptoms. The part is blamed for an answer of an unforeseen shape. */
const PROBES = {
  metric: [metric, "Prometheus"],
  log: [log, "Loki"],
  trace: [trace, "Tempo"],
  alert: [alert, "Alertmanager"],
  targets: [targets, "Prometheus"],
  rules: [rules, "Prometheus"],
  watchdog: [watchdog, "Prometheus"],
  "ec2-logs": [ec2Logs, "Kubernetes API"],
  "fargate-logs": [fargateLogs, "Kubernetes API"],
  grafana: [grafana, "Grafana"],
  "custom-metrics": [customMetrics, "prometheus-adapter"],
} satisfies Record<string, [(context: ProbeContext) => Promise<Outcome>, Part]>;

export type ProbeName = keyof typeof PROBES;

/** A probe is skipped when the part that it needs is left out. */
const NEEDS: Partial<Record<ProbeName, OptionalPart>> = {
  metric: "prometheus",
  log: "loki",
  trace: "tempo",
  alert: "alertmanager",
  targets: "prometheus",
  rules: "prometheus",
  watchdog: "prometheus",
  "ec2-logs": "loki",
  "fargate-logs": "loki",
  "custom-metrics": "adapter",
};

async function run(name: ProbeName, context: ProbeContext): Promise<ProbeResult> {
  const [probe, part] = PROBES[name];
  const reason = NEEDS[name] && context.expected.off?.[NEEDS[name]];
  if (reason) return { name, seconds: 0, ...skipped(reason) };
  const start = performance.now();
  const outcome = await probe(context).catch((error: unknown) => {
    const { hop, message, command } =
      error instanceof Broken ? error : new Broken(part, `An answer was not what ${part} gives: ${messageOf(error)}`);
    return { status: "failed" as const, hop, cause: redact(message), command };
  });
  context.progress(`${name} ${outcome.status}`);
  return { name, seconds: Math.round(performance.now() - start) / 1000, ...outcome };
}

/** Fargate's lines go on through the gateway. When the test line did not get through either, that explains them. */
function withSharedCause(result: ProbeResult, line: ProbeResult | undefined): ProbeResult {
  if (result.status !== "failed" || result.hop !== "fargate-logs → otel-gateway" || line?.status !== "failed")
    return result;
  const cause = `Fargate's lines take the same way as the test line. ${line.cause}`;
  return { ...result, hop: line.hop, cause, command: line.command };
}

/** Runs the probes side by side. It never rejects, and returns once what they sent has been taken back. */
export async function runProbes(
  context: ProbeContext,
  names = Object.keys(PROBES) as ProbeName[],
): Promise<ProbeResult[]> {
  setMaxListeners(100, context.signal);
  const results = await Promise.all(names.map((name) => run(name, context)));
  const line = results.find(({ name }) => name === "log");
  return results.map((result) => withSharedCause(result, line));
}
