// Prometheus renames an OTLP metric as it stores it, and users know it by that name. So the gateway works it out too,
// as github.com/prometheus/otlptranslator does. A test holds the two against each other.
import type { Values } from "../../../../lib/values";

/** What the gateway notes on a metric for its later processors. Prometheus reads no metadata. */
export const note = (key: string): string => `metric.metadata["gateway.${key}"]`;
export const FORGET_NOTES = 'delete_matching_keys(metric.metadata, "^gateway[.]")';

/** A classic histogram's is without `_bucket`, `_count` or `_sum`. */
export const STORED_NAME = note("name");

export const isOfType = (...types: string[]): string =>
  `(${types.map((type) => `metric.type == METRIC_DATA_TYPE_${type}`).join(" or ")})`;

const UNITS = `d:days h:hours min:minutes s:seconds ms:milliseconds us:microseconds ns:nanoseconds
  By:bytes KiBy:kibibytes MiBy:mebibytes GiBy:gibibytes TiBy:tibibytes KBy:kilobytes MBy:megabytes GBy:gigabytes
  TBy:terabytes m:meters V:volts A:amperes J:joules W:watts g:grams Cel:celsius Hz:hertz 1: %:percent`;
const PER_UNITS = "s:second m:minute h:hour d:day w:week mo:month y:year";

const NAME = 'metric.cache["name"]';
const UNIT = 'metric.cache["unit"]';
const PER = 'metric.cache["per"]';
const TABLE = 'metric.cache["table"]';

const append = (...parts: string[]): string => `set(${NAME}, Concat([${NAME}, ${parts.join(", ")}, "_"], ""))`;

/** Keeps one side of the unit's slash, unless that is in braces, and spells it out. */
function unitWord(target: string, others: string, words: string): string[] {
  const table = JSON.stringify(Object.fromEntries(words.split(/\s+/).map((pair) => pair.split(":"))));
  return [
    `set(${target}, metric.unit)`,
    `replace_pattern(${target}, "${others}", "")`,
    `replace_pattern(${target}, "^ +| +\\\\z|.*[{}].*", "")`,
    `set(${TABLE}, ${table}) where ${target} != ""`,
    `set(${target}, ${TABLE}[${target}]) where ${target} != "" and ${TABLE}[${target}] != nil`,
  ];
}

function endWith(word: string, condition: string): string[] {
  return [`replace_pattern(${NAME}, "_${word}_", "_")`, append(`"${word}"`)].map((one) => `${one} where ${condition}`);
}

const isCounter = `${isOfType("SUM")} and metric.is_monotonic == true`;
const isRatio = `metric.unit == "1" and ${isOfType("GAUGE")}`;

const TIDY = `replace_pattern(${NAME}, "[^a-zA-Z0-9:]+", "_")`;

/** While it is built, the name has an underscore on each side of every word. */
const STATEMENTS = [
  `set(${NAME}, Concat(["_", metric.name, "_"], ""))`,
  TIDY,
  ...unitWord(UNIT, "/.*", UNITS),
  ...unitWord(PER, "^[^/]*/?", PER_UNITS),
  `${append(UNIT)} where ${UNIT} != "" and Index(${NAME}, Concat(["_", ${UNIT}, "_"], "")) == -1`,
  `${append('"per_"', PER)} where ${PER} != ""`,
  TIDY,
  ...endWith("total", isCounter),
  ...endWith("ratio", isRatio),
  `set(${NAME}, TrimPrefix(${NAME}, "_")) where not IsMatch(${NAME}, "^_[0-9]")`,
  `set(${STORED_NAME}, TrimSuffix(${NAME}, "_"))`,
];

/** Notes the stored name on each metric that meets a condition, or on all. */
export const storedNames = (condition?: string): Values => ({
  context: "metric",
  ...(condition && { conditions: [condition] }),
  statements: STATEMENTS,
});
