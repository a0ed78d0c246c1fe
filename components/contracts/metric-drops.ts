// `metrics.drop`, which Prometheus applies to scrapes, the gateway to OTLP, and a hub's Thanos Receive to its spokes.
import { z } from "zod";
import { escapeRegex } from "../../lib/escape";
import { flag, scalarText } from "../../lib/options/fields";
import { anyLabel } from "../../lib/options/names";
import type { Problem } from "../../lib/options/problems";
import { rule, rules } from "../../lib/options/rules";
import { matchesWhole, regexProblem } from "../../lib/queries/regex";
import { SPAN_METRICS } from "./span-metrics";

/** The Cardinality dashboard shows a service's span metrics under this, followed by the service's name. */
export const SPANS_JOB = "spans of ";

/** Each of these tells apart the series of different senders, which nothing can add up, or the parts of one value. */
const IDENTIFYING = `job instance namespace pod container node endpoint metrics_path le quantile cluster env prometheus
  prometheus_replica service ${SPAN_METRICS.labels.service} ${SPAN_METRICS.labels.replica}`.split(/\s+/);

function patternProblem(pattern: string): string | undefined {
  if (/^\w+_\*$/.test(pattern)) return `is a regular expression, so write ${pattern.replace("*", ".*")} for a prefix.`;
  // No metric's name has the others, and Helm, Kubernetes or a relabeling would read some of them.
  if (!/^[\w:.*+?|()[\]{},^\\-]+$/.test(pattern) || pattern.includes("{{"))
    return "is not a metric's name or a pattern for one, such as debug_.*. It is matched whole, so it needs no $.";
  const problem = regexProblem(pattern);
  if (problem) return `is not RE2: ${problem}.`;
  return /\\\.|^\w+(\.\w+)+$/.test(pattern)
    ? "has dots, and Prometheus stores an OTLP metric with underscores. Write the name that queries use."
    : undefined;
}

function labelProblem(label: string): string | undefined {
  return label.startsWith("__") || IDENTIFYING.includes(label)
    ? "tells series apart that cannot be added up, so removing it would leave duplicate samples. Drop the metric instead."
    : undefined;
}

const value = scalarText(
  z.string().regex(/^(?!.*(\{\{|<no value>))[^;$\p{Cc}]+$/u, 'is empty, or has ";", "$" or "{{". Leave it out.'),
);

const fields = z.strictObject({
  /**
   * An RE2 expression for the whole of a metric's name as Prometheus stores it, so with suffixes such as _total and
   * _bucket. Default: any, which needs a job or a namespace.
   */
  metric: z.string().superRefine(rule(patternProblem)).optional(),
  /** Only series with this job, as the Cardinality dashboard shows it. Default: any. */
  job: value.optional(),
  /** Only series with this namespace, which includes what the kubelets and kube-state-metrics say of it. Default: any. */
  namespace: value.optional(),
  /** A label to remove from the series, in place of dropping them. It needs splitsSeries. Default: none. */
  label: anyLabel.superRefine(rule(labelProblem)).optional(),
  /**
   * Whether some series differ only in the label, as with a user's id. If so, the gateway adds up OTLP sums, gauges and
   * histograms without it, and all other series that have it are dropped, since nothing can add them up. If not, the
   * label is removed and every series stays. Default: none.
   */
  splitsSeries: flag.optional(),
});

export type MetricDrop = z.output<typeof fields>;

const SAY_IF_IT_SPLITS =
  "is missing. Removing a label that alone tells series apart would leave duplicate samples. If it does, set true: " +
  "OTLP series are then added up, and scraped ones that have it are dropped. If the other labels always suffice, set false.";

/** Every scrape has the first, and no metric the second. */
export const isForAnyMetric = ({ metric = ".*" }: Pick<MetricDrop, "metric">): boolean =>
  !patternProblem(metric) && ["up", "any_other_metric"].every((name) => matchesWhole(metric, name));

function* ruleProblems(drop: MetricDrop): Generator<Problem> {
  const { job, namespace, label, splitsSeries } = drop;
  if (isForAnyMetric(drop) && !job && !namespace)
    yield [[], "applies to every metric, the cluster's own included. Narrow it with metric, job or namespace."];
  if (label && splitsSeries === undefined) yield [["splitsSeries"], SAY_IF_IT_SPLITS];
  if (!label && splitsSeries !== undefined) yield [["label"], "is missing, and splitsSeries is about it. Name it."];
}

export const metricDrop = fields.superRefine(rules(ruleProblems));

/** The labels, beside its name, by which a rule picks series. An empty value is a label that they lack. */
export function scopeOf({ job, namespace }: MetricDrop): Record<string, string> {
  const ofSpans = job?.startsWith(SPANS_JOB) && { job: "", [SPAN_METRICS.labels.service]: job.slice(SPANS_JOB.length) };
  return { ...(ofSpans || (job && { job })), ...(namespace && { namespace }) };
}

/** In the operator's spelling. */
export interface Relabeling {
  action: "drop" | "replace";
  sourceLabels: string[];
  regex: string;
  targetLabel?: string;
  replacement?: string;
}

export function dropRelabeling(drop: MetricDrop): Relabeling {
  const { metric = ".*", label, splitsSeries } = drop;
  const scope = Object.entries(scopeOf(drop)).map(([name, wanted]) => [name, escapeRegex(wanted)] as const);
  const conditions = [["__name__", `(?:${metric})`] as const, ...scope, ...(label ? [[label, ".+"] as const] : [])];
  const match = {
    sourceLabels: conditions.map(([name]) => name),
    regex: conditions.map(([, regex]) => regex).join(";"),
  };
  // `labeldrop` would remove the label from every metric.
  return label && !splitsSeries
    ? { action: "replace", ...match, targetLabel: label, replacement: "" }
    : { action: "drop", ...match };
}

/** A relabeling of the operator's, in Prometheus's own spelling. */
export const inPrometheusSpelling = ({ sourceLabels, targetLabel, ...rest }: Partial<Relabeling>): object => ({
  source_labels: sourceLabels,
  ...(targetLabel && { target_label: targetLabel }),
  ...rest,
});
