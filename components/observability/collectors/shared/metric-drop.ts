import { matchesWhole } from "../../../../lib/queries/regex";
import type { Values } from "../../../../lib/values";
import { type MetricDrop, scopeOf } from "../../../contracts/metric-drops";
import { ottlString } from "./ottl";
import { isOfType, note, STORED_NAME, storedNames } from "./stored-names";

const resource = (name: string): string => `resource.attributes["${name}"]`;
const SERVICE = resource("service.name");
const SERVICE_NAMESPACE = resource("service.namespace");

const all = (...conditions: string[]): string => conditions.join(" and ");

/** Prometheus makes `job` from the service's namespace and name. */
function hasJob(job: string): string {
  if (job === "") return `${SERVICE} == nil`;
  const alone = `${SERVICE_NAMESPACE} == nil and ${SERVICE} == ${ottlString(job)}`;
  return `((${alone}) or Concat([${SERVICE_NAMESPACE}, ${SERVICE}], "/") == ${ottlString(job)})`;
}

const inScope = (drop: MetricDrop, attributes = "datapoint.attributes"): string[] =>
  Object.entries(scopeOf(drop)).map(([label, value]) =>
    label === "job" ? hasJob(value) : `${attributes}["${label}"] == ${ottlString(value)}`,
  );

const named = ({ metric = ".*" }: MetricDrop, suffix = ""): string =>
  `IsMatch(${suffix ? `Concat([${STORED_NAME}, "${suffix}"], "")` : STORED_NAME}, ${ottlString(`^(?:${metric})$`)})`;

const HAS_PARTS = isOfType("HISTOGRAM", "SUMMARY");

/** The service graph gives each point a time of its own, and may give it a metric of its own. */
const CAN_BE_ADDED = `(${isOfType("SUM", "GAUGE", "HISTOGRAM")} and not HasPrefix(metric.name, "traces_service_graph_"))`;

/** A histogram or a summary goes as a whole, unless the rule names only its buckets. */
const namesMetric = (drop: MetricDrop): string =>
  `(${named(drop)} or (${HAS_PARTS} and (${named(drop, "_count")} or ${named(drop, "_sum")})))`;
const namesBuckets = (drop: MetricDrop): string => all(isOfType("HISTOGRAM"), named(drop, "_bucket"));

/** Any other character of an attribute's key becomes an underscore. */
const keyPattern = (label: string): string => label.replaceAll("_", "[^a-zA-Z0-9]");
const removeLabel = (attributes: string, label: string): string =>
  `delete_matching_keys(${attributes}, ${ottlString(`^${keyPattern(label)}$`)})`;

/** What is noted on each metric, so that a rule's pattern is matched once and not for every point. */
const isNamedBy = (index: number): string => note(`rule.${index}`);

function noteRule(drop: MetricDrop, index: number): string[] {
  const set = (value: string): string => `set(${isNamedBy(index)}, "${value}")`;
  return [
    set("no"),
    `${set(drop.label ? "yes" : "buckets")} where ${namesBuckets(drop)}`,
    `${set("yes")} where ${namesMetric(drop)}`,
  ];
}

const applies = (drop: MetricDrop, index: number, how = "yes"): string =>
  all(`${isNamedBy(index)} == "${how}"`, ...inScope(drop));

function dropConditions(drop: MetricDrop, index: number): string[] {
  if (!drop.label) return [applies(drop, index)];
  // A list is matched as JSON.
  const hasLabel = `IsMatch(Keys(datapoint.attributes), ${ottlString(`"${keyPattern(drop.label)}"`)})`;
  return drop.splitsSeries ? [all(applies(drop, index), `not ${CAN_BE_ADDED}`, hasLabel)] : [];
}

/** On a metric whose points are to be added up, the time of the first. */
const ADD_AT = note("add-at");
const TIME = "datapoint.time_unix_nano";
const SECOND = 1e9;

function pointStatements(drop: MetricDrop, index: number): Values {
  if (!drop.label)
    return {
      context: "datapoint",
      conditions: [applies(drop, index, "buckets")],
      statements: ["set(datapoint.explicit_bounds, [])", "set(datapoint.bucket_counts, [datapoint.count])"],
    };
  const statements = [
    removeLabel("datapoint.attributes", drop.label),
    // Points are added up only if they have the same time, and deltas only if they also began together.
    `set(${ADD_AT}, ${TIME}) where ${ADD_AT} == nil and ${CAN_BE_ADDED}`,
    `set(${TIME}, ${ADD_AT}) where ${ADD_AT} != nil and ${TIME} < ${ADD_AT} + ${SECOND} and ${TIME} > ${ADD_AT} - ${SECOND}`,
    "set(datapoint.start_time_unix_nano, 0) where metric.aggregation_temporality == AGGREGATION_TEMPORALITY_DELTA",
  ];
  return { context: "datapoint", conditions: [applies(drop, index)], statements };
}

/** Prometheus makes `target_info` from a resource's attributes, unless it has only those that give job and instance. */
function targetInfoStatements(drop: MetricDrop): string[] {
  if (!matchesWhole(drop.metric ?? ".*", "target_info")) return [];
  const edit = drop.label
    ? removeLabel("resource.attributes", drop.label)
    : 'keep_keys(resource.attributes, ["service.name", "service.namespace", "service.instance.id"])';
  const scope = inScope(drop, "resource.attributes");
  return [scope.length > 0 ? `${edit} where ${all(...scope)}` : edit];
}

/** The processors that apply `metrics.drop`, in order. They come after the labels are set. */
export function metricDropProcessors(drops: MetricDrop[]): Record<string, Values> {
  if (drops.length === 0) return {};
  const conditions = drops.flatMap(dropConditions);
  const ofResources = drops.flatMap(targetInfoStatements);
  const adding = { context: "metric", statements: [`aggregate_on_attributes("sum") where ${ADD_AT} != nil`] };
  return {
    "transform/metric-rules": {
      error_mode: "ignore",
      metric_statements: [storedNames(), { context: "metric", statements: drops.flatMap(noteRule) }],
    },
    ...(conditions.length > 0 && {
      "filter/metrics": { error_mode: "ignore", metric_conditions: [{ context: "datapoint", conditions }] },
    }),
    "transform/metric-labels": {
      error_mode: "ignore",
      metric_statements: [
        ...drops.map(pointStatements),
        adding,
        ...(ofResources.length > 0 ? [{ context: "resource", statements: ofResources }] : []),
      ],
    },
  };
}
