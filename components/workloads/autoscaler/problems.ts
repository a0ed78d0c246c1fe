import { HOUR, parseDuration } from "../../support/duration";
import { DNS_LABEL, matcherProblems, type Problem } from "../problems";
import { keysOf } from "./rules";
import type { AutoscalerMetric, AutoscalerSpec, LogMetric } from "./spec";

const RESERVED = new Map(["namespace", "pod"].map((label) => [label, "is already set from the Deployment"] as const));
/** With the namespace, it must fit a ConfigMap's key. */
const LONGEST_NAME = 160;

/** Each source of a metric, with the options that it takes. */
const SOURCES: Record<string, string[]> = {
  rate: ["matchers", "window"],
  gauge: ["matchers"],
  query: [],
  logField: ["quantile", "window", "app", "container"],
};

const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1 && value < 2 ** 31;

function lasts(duration: string, least: number): boolean {
  const seconds = parseDuration(duration);
  return seconds !== undefined && seconds >= least && seconds <= HOUR;
}

function* logProblems(metric: LogMetric): Generator<Problem> {
  const keys = keysOf(metric);
  // Loki's JSON paths have no escapes, and it stops reading a key at a bracket.
  if (keys.length === 0 || keys.some((key) => !/^[^"\\[\]\p{C}\ufffd]+$/u.test(key)))
    yield [
      ["logField"],
      "is not a JSON field that Loki can read. Write one such as http.response_time_ms, without quotes, brackets or backslashes.",
    ];
  const { quantile = 0.95 } = metric;
  if (!(quantile >= 0.001 && quantile <= 1)) yield [["quantile"], "is not from 0.001 to 1. For p95, write 0.95."];
  for (const key of ["app", "container"] as const)
    if (metric[key]?.trim() === "") yield [[key], "is empty. Write the label's value, or leave it out."];
}

function* metricProblems(metric: AutoscalerMetric): Generator<Problem> {
  if (!/^[a-z][a-z0-9_]{0,62}$/.test(metric.name))
    yield [["name"], 'is not a metric\'s name. Use at most 63 lower-case letters, digits and "_", as in p95_ms.'];
  if (!(metric.target >= 0.001 && metric.target <= 1e12))
    yield [["target"], "is out of range. Write a number from 0.001 to 1e12, or measure in another unit."];
  const [source, ...others] = Object.keys(SOURCES).filter((key) => key in metric);
  if (source === undefined || others.length > 0 || Reflect.get(metric, source) === undefined) {
    yield [[], "needs exactly one of rate, gauge, query and logField."];
    return;
  }
  for (const option of new Set(Object.values(SOURCES).flat()))
    if (Reflect.get(metric, option) !== undefined && !SOURCES[source]?.includes(option))
      yield [[option], `has no effect with ${source}. Remove it.`];
  if ("window" in metric && metric.window !== undefined && !lasts(metric.window, 60))
    yield [["window"], "is not from 1m to 1h. A shorter window holds too few samples."];

  if ("logField" in metric) yield* logProblems(metric);
  else if ("query" in metric) {
    if (metric.query.trim() === "") yield [["query"], "is empty. Write a PromQL query."];
  } else {
    if (!/^[A-Za-z_][\w:]*$/.test("rate" in metric ? metric.rate : metric.gauge))
      yield [[source], "is not a metric's name. Write it as Prometheus stores it, and put labels in matchers."];
    yield* matcherProblems(RESERVED, metric.matchers);
  }
}

/** Every mistake in an autoscaler. The component and the settings both ask. */
export function* autoscalerProblems(spec: AutoscalerSpec): Generator<Problem> {
  const { deployment, minReplicas = 1, maxReplicas, metrics = [] } = spec;
  if (!DNS_LABEL.test(spec.namespace))
    yield [["namespace"], 'is not a Kubernetes name. Use at most 63 lower-case letters, digits and "-".'];
  if (
    typeof deployment !== "string" ||
    deployment.length > LONGEST_NAME ||
    !deployment.split(".").every((part) => /^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/.test(part))
  )
    yield [
      ["deployment"],
      `is not a Deployment's name. Write its metadata.name: at most ${LONGEST_NAME} lower-case letters, digits, "-" and ".".`,
    ];
  if (!isCount(minReplicas))
    yield [["minReplicas"], "is not a whole number of at least 1. Scaling to zero is not supported."];
  if (!isCount(maxReplicas) || maxReplicas < minReplicas)
    yield [["maxReplicas"], `is not a whole number of at least minReplicas (${minReplicas}). Raise it.`];
  for (const key of ["cpu", "memory"] as const) {
    const percent = spec[key];
    if (percent !== undefined && !isCount(percent))
      yield [[key], "is not a whole percentage of the requests. Write one such as 70."];
  }
  if (spec.cpu === undefined && spec.memory === undefined && metrics.length === 0)
    yield [["metrics"], "is missing, so there is nothing to scale on. Give cpu, memory or a metric."];
  for (const key of ["up", "down"] as const)
    if (!lasts(spec.stabilization?.[key] ?? "0s", 0))
      yield [["stabilization", key], "is not a duration from 0s to 1h. Write one such as 5m."];
  for (const [index, metric] of metrics.entries()) {
    if (metrics.findIndex(({ name }) => name === metric.name) < index)
      yield [["metrics", index, "name"], "is already in the list. Rename one of them."];
    for (const [path, message] of metricProblems(metric)) yield [["metrics", index, ...path], message];
  }
}
