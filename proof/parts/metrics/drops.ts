// What `metrics.drop` became: the metric relabelings of the default scrape class.
import { isForAnyMetric } from "../../../components/contracts/metric-drops";
import { meets } from "../../../lib/queries/meaning/conditions";
import { selectorOf } from "../../../lib/queries/meaning/from-promql";
import { matchesWhole, regexProblem } from "../../../lib/queries/regex";
import type { Matcher } from "../../../lib/queries/selectors";
import { listOf, mapsAt, read, textAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { parsedIn } from "../../part-api/check/languages";
import { type Problem, warning } from "../../part-api/check/rule";
import { rulesIn } from "../../part-api/rendered/configs";
import type { StackObject } from "../../part-api/rendered/objects";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { configurationsOf } from "./scrapes";

/** One selector of a rule. */
interface Use {
  rule: string;
  expr: string;
  metric: string;
  matchers: Matcher[];
}

function usesOf(stack: RenderedStack): Use[] {
  const rules = stack.ofKind("PrometheusRule").flatMap(({ body }) => rulesIn(body.spec));
  const uses: Use[] = [];
  // Alerts first, since a finding names only a few.
  for (const rule of rules.toSorted((a, b) => Number("record" in a) - Number("record" in b))) {
    const expr = String(rule.expr);
    const parsed = parsedIn("PromQL", expr);
    for (const node of parsed.problem === undefined ? parsed.top.within("VectorSelector") : []) {
      const { metric, matchers } = selectorOf(node, expr);
      if (metric) uses.push({ rule: String(rule.alert ?? rule.record), expr, metric, matchers });
    }
  }
  // Prometheus makes these itself, and relabels none of them.
  const recorded = new Set(rules.map(({ record }) => record));
  return uses.filter(({ metric }) => !recorded.has(metric) && !/^(up|scrape_.+|ALERTS.*)$/.test(metric));
}

/** A relabeling that has a pattern for each of its source labels, the first of which is the metric's name. */
interface Drop {
  metric: string;
  /** The values that other labels must have. */
  scope: [label: string, value: string][];
  label?: string;
}

function dropOf(relabeling: Values): Drop | undefined {
  const [first, ...labels] = listOf(relabeling.sourceLabels).map(String);
  const [metric = "", ...patterns] = String(relabeling.regex).split(";");
  const removes = relabeling.action === "drop" || relabeling.replacement === "";
  if (!removes || first !== "__name__" || patterns.length !== labels.length || regexProblem(metric)) return undefined;
  const values = labels.map((label, index): [string, string] => [label, patterns[index] ?? ""]);
  return {
    metric,
    scope: values.flatMap(([label, pattern]) => (pattern === ".+" ? [] : [[label, pattern.replace(/\\(.)/g, "$1")]])),
    label: values.find(([, pattern]) => pattern === ".+")?.[0],
  };
}

/** Nothing offline says which job has a metric, or which labels. So a drop of any metric needs the rule to name them. */
function takesFrom(drop: Drop, uses: Use[]): Use[] {
  const isBroad = isForAnyMetric(drop);
  const named = new Set([...new Set(uses.map(({ metric }) => metric))].filter((one) => matchesWhole(drop.metric, one)));
  const ofJob = drop.scope.some(([label, value]) => label === "job" && value !== "");
  const ofSpans = drop.scope.some(([label, value]) => label === "job" && value === "");
  return uses.filter(({ metric, matchers, expr }) => {
    const on = (label: string): Matcher[] => matchers.filter((matcher) => matcher.label === label);
    if (!named.has(metric) || (ofSpans && !metric.startsWith("traces_"))) return false;
    if (!drop.scope.every(([label, value]) => on(label).every((matcher) => meets(value, matcher)))) return false;
    if (isBroad && ofJob && !on("job").some(({ operator }) => operator.startsWith("="))) return false;
    return !isBroad || !drop.label || expr.split(/\W+/).includes(drop.label);
  });
}

function some(names: string[]): string {
  const all = [...new Set(names)];
  return all.length > 3 ? `${all.slice(0, 3).join(", ")} and ${all.length - 3} more` : all.join(", ");
}

function* blindedRules(prometheus: StackObject, relabelings: Values[], stack: RenderedStack): Generator<Problem> {
  const uses = usesOf(stack);
  for (const [index, drop] of relabelings.map(dropOf).entries()) {
    const lost = drop ? takesFrom(drop, uses) : [];
    if (lost.length === 0) continue;
    const what = `${drop?.label ? `the label ${drop.label}, or the series that have it, from ` : ""}${some(lost.map(({ metric }) => metric))}`;
    yield warning(
      prometheus,
      `Entry ${index} of its default scrape class, which metrics.drop fills, takes away ${what}. These rules read that: ${some(lost.map(({ rule }) => rule))}.`,
      `Narrow metrics.drop[${index}] by metric or job, or turn those alerts off in alerts.overrides.`,
    );
  }
}

/** The operator gives a class only to the scrapes that it writes, and only one class to each. */
function* bypasses(defaultClass: unknown, stack: RenderedStack): Generator<Problem> {
  for (const monitor of stack.ofKind("ServiceMonitor", "PodMonitor", "Probe", "ScrapeConfig")) {
    const named = textAt(monitor.body, ["spec", "scrapeClass"]);
    if (named && named !== defaultClass)
      yield warning(
        monitor,
        `It names the scrape class ${named}, so metrics.drop does not apply to it.`,
        "Remove scrapeClass, or repeat the rules in that class's metricRelabelings.",
      );
  }
  for (const { file, whole } of configurationsOf(stack)) {
    const jobs = mapsAt(whole, ["scrape_configs"]).filter((job) => !job.metric_relabel_configs);
    if (jobs.length > 0 && file.owner.kind === "Secret")
      yield warning(
        file.owner,
        `metrics.drop does not apply to additionalScrapeConfigs, and so not to ${some(jobs.map((job) => String(job.job_name)))}.`,
        "Write each job as a ScrapeConfig, or give it metric_relabel_configs of its own.",
      );
  }
}

export function* dropProblems(prometheus: StackObject, stack: RenderedStack): Generator<Problem> {
  const byDefault = mapsAt(prometheus.body, ["spec", "scrapeClasses"]).find((one) => one.default);
  const relabelings = mapsAt(byDefault, ["metricRelabelings"]);
  if (relabelings.length === 0) return;
  yield* blindedRules(prometheus, relabelings, stack);
  yield* bypasses(read(byDefault, ["name"]), stack);
}
