// An SDK exports all of its series each time, so an export's samples can be limited as a scrape's are. The count needs
// no memory of earlier exports, and so it holds however many replicas the gateway has.
import type { Values } from "../../../../lib/values";
import { OTLP_LIMIT_METRIC } from "../../../contracts/stack-metrics";
import { FORGET_NOTES, isOfType, note, STORED_NAME, storedNames } from "./stored-names";

/** Only a resource's attributes last from one of its metrics to the next. */
const tally = (key: string): string => `resource.attributes["gateway.${key}"]`;
const FORGET_TALLIES = 'delete_matching_keys(resource.attributes, "^gateway[.](sent|kept|most|largest|reported)")';
const SENT = tally("sent");
const KEPT = tally("kept");
const MOST = tally("most");
const LARGEST = tally("largest");
const REPORTED = tally("reported");

const SAMPLES = note("samples");
const FITS = note("fits");

const add = (total: string, amount: string): string => `set(${total}, ${total} + ${amount})`;

/** Samples as Prometheus stores them: a point's own, and its sum, its count and each bucket or quantile. */
const counting = (limit: number): Values[] => [
  { context: "resource", statements: [FORGET_TALLIES, ...[SENT, KEPT, MOST].map((total) => `set(${total}, 0)`)] },
  { context: "metric", statements: [`set(${SAMPLES}, 0)`, add(SAMPLES, "Len(metric.data_points)")] },
  {
    context: "datapoint",
    statements: [
      `${add(SAMPLES, "Len(datapoint.explicit_bounds) + 2")} where ${isOfType("HISTOGRAM")}`,
      `${add(SAMPLES, "Len(datapoint.quantile_values) + 1")} where ${isOfType("SUMMARY")}`,
    ],
  },
  {
    context: "metric",
    statements: [
      add(SENT, SAMPLES),
      `set(${MOST}, ${SAMPLES}) where ${SAMPLES} > ${MOST}`,
      `set(${FITS}, false)`,
      `set(${FITS}, true) where ${KEPT} + ${SAMPLES} <= ${limit}`,
      `${add(KEPT, SAMPLES)} where ${FITS} == true`,
    ],
  },
];

const { share, largest } = OTLP_LIMIT_METRIC;
const IS_REPORT = `metric.name == "${share}"`;
const COPY = ".gateway.report";

/** OTTL cannot make a metric from nothing. So the largest is copied, and the copy's first point becomes the report. */
function reporting(limit: number): Values[] {
  const isLargest = `${SENT} * 2 > ${limit} and ${SAMPLES} == ${MOST} and ${LARGEST} == nil`;
  const isNumber = isOfType("SUM", "GAUGE");
  return [
    storedNames(isLargest),
    {
      context: "metric",
      conditions: [isLargest],
      statements: [
        `set(${LARGEST}, ${STORED_NAME})`,
        `set(${LARGEST}, Concat([${STORED_NAME}, "_bucket"], "")) where ${isOfType("HISTOGRAM")}`,
        `copy_metric(name = "${COPY}") where ${isNumber}`,
        `extract_count_metric(false, "${COPY}") where not ${isNumber}`,
      ],
    },
    {
      context: "metric",
      conditions: [`HasSuffix(metric.name, "${COPY}")`],
      statements: [
        "convert_sum_to_gauge()",
        `set(metric.name, "${share}")`,
        'set(metric.unit, "")',
        'set(metric.description, "The samples in an OTLP export, over the sample limit.")',
        `set(${FITS}, true)`,
      ],
    },
    {
      context: "datapoint",
      conditions: [`${IS_REPORT} and ${LARGEST} != nil and ${REPORTED} == nil`],
      statements: [
        `set(${REPORTED}, true)`,
        'keep_keys(datapoint.attributes, ["namespace", "pod"])',
        `set(datapoint.attributes["${largest}"], ${LARGEST})`,
        `set(datapoint.value_double, Double(${SENT}) / ${limit}.0)`,
        "set(datapoint.flags, FLAG_NONE)",
        "set(datapoint.time, Now())",
      ],
    },
  ];
}

/** The processors that keep, of each sender's export, the metrics that fit in `limit` samples. They are in order. */
export function sampleLimitProcessors(limit: number): Record<string, Values> {
  return {
    "transform/sample-count": { error_mode: "ignore", metric_statements: [...counting(limit), ...reporting(limit)] },
    "filter/sample-limit": {
      error_mode: "ignore",
      metric_conditions: [
        { context: "metric", conditions: [`${FITS} == false`] },
        { context: "datapoint", conditions: [`${IS_REPORT} and datapoint.attributes["${largest}"] == nil`] },
      ],
    },
    // Each attribute of a resource would become a label of target_info.
    "transform/sample-counted": {
      error_mode: "ignore",
      metric_statements: [
        { context: "resource", statements: [FORGET_TALLIES] },
        { context: "metric", statements: [FORGET_NOTES] },
      ],
    },
  };
}
