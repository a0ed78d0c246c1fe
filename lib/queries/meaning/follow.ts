// Follows labels and values through a query, and notes what cannot work.
import { formatDuration } from "../../duration";
import type { Matcher } from "../selectors";
import { followBinary } from "./binary";
import { type Bounds, exactly, NOT_NEGATIVE, SHARE, spanning, UNBOUNDED } from "./bounds";
import { ANY, meets, missingGroup, textsOf, written } from "./conditions";
import { type Aggregation, type Binary, type Call, type Expression, isComparison, type Selector } from "./expression";
import { followLogs, followSelector } from "./selection";
import {
  ANY_SERIES,
  type Cause,
  type Fault,
  faultOf,
  fixedTo,
  keeping,
  LIKELY,
  lostBy,
  lostFromAll,
  onlyValue,
  type Series,
  UNKNOWN,
  withLabel,
} from "./series";
import { type Context, MULTI_CLUSTER, type Result, VARIABLE } from "./context";

const NEED_TWO_SAMPLES = /^(i?rate|increase|i?delta|deriv|predict_linear|changes|resets)$/;
const FOR_COUNTERS = /^(i?rate|increase)$/;
const KEEP_VALUES = /^((avg|min|max|last|first)_over_time|sort.*|label_.*|avg|min|max|topk|bottomk|limit.*)$/;
const NEVER_NEGATIVE = /^(i?rate|increase|changes|resets|abs|std.*|bytes_.*)$/;
const PICK_SERIES = /^(topk|bottomk|limitk|limit_ratio)$/;

const CALENDAR: Record<string, Bounds | undefined> = {
  minute: { low: 0, high: 59 },
  hour: { low: 0, high: 23 },
  day_of_week: { low: 0, high: 6 },
  day_of_month: { low: 1, high: 31 },
  month: { low: 1, high: 12 },
};

function unlabelled(cause: Cause, bounds: Bounds): Series {
  const lost = lostBy(cause);
  return { label: () => lost, named: [], ...bounds };
}

const textOf = (arg: Expression | undefined): string => (arg?.kind === "string" ? arg.value : "");

function boundsAfter(name: string, { low, high }: Bounds): Bounds {
  if (CALENDAR[name]) return CALENDAR[name];
  if (KEEP_VALUES.test(name)) return { low, high };
  if (/^count/.test(name)) return { low: 1, high: Infinity };
  if (/^(group|present_over_time)$/.test(name)) return exactly(1);
  if (/^sum/.test(name) && low >= 0) return { low, high: Infinity };
  return NEVER_NEGATIVE.test(name) ? NOT_NEGATIVE : UNBOUNDED;
}

function followAggregation({ name, args, labels: listed, without }: Aggregation, context: Context): Series[] {
  const labels = listed.filter((label) => label !== VARIABLE);
  const inner = args.map((arg) => follow(arg, context)).at(-1);
  const before = Array.isArray(inner) ? inner : [];
  if (PICK_SERIES.test(name))
    return before.map((series) => ({ ...series, label: (label) => ({ ...series.label(label), multiplies: false }) }));
  const clause = labels.length > 0 ? `${name} ${without ? "without" : "by"} (${labels.join(", ")})` : name;
  const made = name === "count_values" ? textOf(args[0]) : undefined;
  for (const label of without ? [] : labels) {
    const lost = label === made || label === MULTI_CLUSTER ? undefined : lostFromAll(before, label);
    // Rules that are written for many clusters name spare labels beside those that count.
    const spare = lost?.unheard && labels.some((other) => !lostFromAll(before, other) && other !== MULTI_CLUSTER);
    if (lost && (!spare || lost.misspelt || lost.foreign))
      context.note(faultOf(`groups by the label ${label}`, label, lost));
  }
  const cause = {
    text: `\`${clause}\` removes it`,
    fix: without ? "Take the label out of without (…)." : `Keep the label, by naming it in ${name} by (…).`,
  };
  return before.map((series) => {
    let after = keeping(series, (label) => labels.includes(label) !== without, cause);
    // A dashboard's variable may hold any label. If it offers le, that is written out beside it.
    if (listed.includes(VARIABLE))
      after = withLabel({ ...after, named: [], label: () => UNKNOWN }, "le", after.label("le"));
    for (const label of without ? [] : labels) {
      const known = after.label(label);
      if (!known.lost)
        after = withLabel(after, label, { ...known, presence: known.presence ?? "likely", varies: true });
    }
    if (made) after = withLabel(after, made, LIKELY);
    const adds = name === "sum" && series.type === "counter";
    const type = adds ? "total" : /^(sum|avg|min|max)$/.test(name) ? series.type : undefined;
    // What is counted may well be there only when something is wrong.
    const counts = /^(count|group)/.test(name) && series.result !== "always" && series.result !== "states";
    // So may a state of Kubernetes, which people add up in order to count it.
    const measures = series.result === "raw" && !/^(kube_|ALERTS)/.test(series.metric ?? "");
    const result = counts ? undefined : measures ? "unfiltered" : series.result;
    return { ...after, ...boundsAfter(name, spanning(before)), type, result };
  });
}

/** Only a plain selector gives `absent` any labels: those that it sets equal to a value. */
function absence({ name, args: [arg] }: Call): Series {
  const cause = {
    text: `${name} gives only the labels that its selector sets with =`,
    fix: "Set the label in the selector or in the rule's labels, or do without it.",
  };
  const matchers: Matcher[] = arg?.kind === "selector" || arg?.kind === "logs" ? arg.matchers : [];
  return matchers
    .filter(({ operator }) => operator === "=")
    .reduce(
      (series, { label, value }) => {
        const alone = matchers.filter((other) => other.label === label).length === 1;
        return withLabel(series, label, alone && !value.includes(VARIABLE) ? fixedTo(value, cause) : UNKNOWN);
      },
      unlabelled(cause, exactly(1)),
    );
}

function relabelled({ name, args }: Call, before: Series[], context: Context): Series[] {
  const [, target = "", replacement = "", source = "", pattern = ""] = args.map(textOf);
  if (name === "label_join") return before.map((series) => withLabel(series, target, UNKNOWN));
  const regex = { operator: "=~", value: pattern };
  const lost = source === "" ? undefined : lostFromAll(before, source);
  if (lost && !lost.unheard && (replacement.includes("$") || !meets("", regex)))
    context.note(faultOf(`has a label_replace that reads the label ${source}`, source, lost));
  const missing = missingGroup(pattern, replacement);
  if (missing && !`${pattern}${replacement}`.includes(VARIABLE))
    context.note({ text: `has a label_replace whose replacement ${missing[0]}`, fix: missing[1] });
  const cause = { text: "label_replace empties it", fix: "Give it a value there." };
  return before.map((series) => {
    const value = source === "" ? "" : onlyValue(series.label(source));
    const applies = value === undefined ? /^\(?\.\*\)?$/.test(pattern) || undefined : meets(value, regex);
    if (applies === false) return series;
    const isFixed = applies && !replacement.includes("$") && !replacement.includes(VARIABLE);
    return withLabel(series, target, isFixed ? fixedTo(replacement, cause) : UNKNOWN);
  });
}

function noteSamples({ name }: Call, arg: Expression, before: Series[], { note }: Context): void {
  const [first] = before;
  if (!first || (arg.kind !== "selector" && arg.kind !== "subquery")) return;
  const { metric = "its argument", type } = first;
  if (FOR_COUNTERS.test(name) && before.every((series) => series.type === type)) {
    if (type === "total")
      note({
        text: `takes the ${name} of a sum of counters, so a restart of any one of them looks like a burst`,
        fix: `Take the ${name} first, and then the sum.`,
      });
    if (type === "gauge" || type === "rate")
      note({
        text: `takes the ${name} of ${type === "rate" ? "a rate" : `the gauge ${metric}`}, and so reads each fall as a counter's reset`,
        fix: "Use deriv or delta for a value that can fall, or use the value itself.",
      });
  }
  const step: Series["interval"] = arg.kind === "subquery" && arg.step ? [arg.step, "its step"] : undefined;
  const intervals = arg.kind === "subquery" ? [step] : before.map(({ interval }) => interval);
  const { range = NaN } = arg;
  const [seconds = 0, source] = intervals[0] ?? [];
  if (intervals.every((interval) => interval && range < 2 * interval[0]))
    note({
      text: `takes the ${name} of ${metric} over ${formatDuration(range)}, which does not always hold two samples, as they are ${formatDuration(seconds)} apart by ${source}`,
      fix: `Make the range at least ${formatDuration(4 * seconds)}, or shorten the interval.`,
      shared: step ? undefined : source,
    });
}

/** An old and a new name of one metric are hardly there at once, so a name that starts with another does not count. */
function noteNames({ name }: Call, { matchers }: Selector, { note }: Context): void {
  const pattern = matchers.find(({ label, operator }) => label === "__name__" && operator === "=~");
  const [first = "", ...others] = pattern?.value.includes(VARIABLE) ? [] : ((pattern && textsOf(pattern)) ?? []);
  if (pattern && (first.includes(ANY) || others.some((other) => !other.startsWith(first) && !first.startsWith(other))))
    note({
      text: `gives ${name} all metrics with ${written(pattern)} and so drops their names, which fails if two have the same labels`,
      fix: "Apply it to each metric by its name, and join the results.",
    });
}

function quantiles({ name, args }: Call, before: Series[], { note }: Context): Series[] {
  const lost = lostFromAll(before, "le");
  // A native histogram needs no le, and has none of these endings.
  const classic = before.every(({ metric = "" }) => /_bucket(:|$)/.test(metric));
  // Nor does anyone group one by le.
  const other = before.find(
    ({ metric = ":", label }) =>
      /_(sum|count|total)$/.test(metric) ||
      (!/:|_bucket(_i?rate|_sum|$)/.test(metric) &&
        !metric.includes(VARIABLE) &&
        (label("le").varies || label("quantile").presence)),
  );
  const isCut = before.every((series) => series.label("le").conditions.some((one) => !meets("+Inf", one)));
  if (other)
    note({
      text: `gives ${name} the metric ${other.metric}, which has no buckets, so it returns nothing`,
      fix: "Give it the histogram's series that end in _bucket. Only a native histogram has none, and no le.",
    });
  else if (lost && classic) note(faultOf(`gets nothing from ${name}, which needs the label le`, "le", lost));
  else if (classic && isCut)
    note({
      text: `gives ${name} no bucket le="+Inf", so it returns NaN`,
      fix: "Remove the matcher on le.",
    });
  else if (classic && before.every(({ type }) => type === "counter" || type === "total"))
    note({
      text: `gives ${name} the buckets' own counts, so it describes all time since the program started`,
      fix: "Take their rate first.",
    });
  const cause = { text: `${name} uses it up`, fix: "Do without it." };
  const made = name === "histogram_quantiles" ? textOf(args[1]) : undefined;
  return before.map((series) => {
    const after = { ...keeping(series, (label) => label !== "le", cause), ...UNBOUNDED, type: undefined };
    return made ? withLabel(after, made, LIKELY) : after;
  });
}

function followCall(call: Call, context: Context): Result {
  const { name, args } = call;
  const results = (name === "info" ? args.slice(0, 1) : args).map((arg) => follow(arg, context));
  const at = results.findIndex(Array.isArray);
  const before = results[at] as Series[] | undefined;
  if (name.startsWith("absent")) return [absence(call)];
  if (/^(scalar|time|pi|start|end|step|range)$/.test(name)) return UNBOUNDED;
  if (!before) {
    if (name === "-") return UNBOUNDED;
    const cause = { text: `${name} gives no labels`, fix: "Match with on (), or set the label with label_replace." };
    return [
      {
        ...unlabelled(cause, name === "vector" ? (results[0] as Bounds) : boundsAfter(name, UNBOUNDED)),
        result: "always",
      },
    ];
  }
  if (name === "info") return [ANY_SERIES];
  if (/^label_(replace|join)$/.test(name)) return relabelled(call, before, context);
  if (/^histogram_(quantiles?|fraction)$/.test(name)) return quantiles(call, before, context);
  const arg = args[at] as Expression;
  if (arg.kind === "selector" && arg.range && !/^(last|first)_/.test(name)) noteNames(call, arg, context);
  if (NEED_TWO_SAMPLES.test(name)) noteSamples(call, arg, before, context);
  const ofLines = arg.kind === "logs" && !arg.unwraps;
  return before.map((series) => {
    const isRate = FOR_COUNTERS.test(name) && arg.kind !== "logs";
    let bounds = arg.kind === "logs" && arg.unwraps ? UNBOUNDED : boundsAfter(name, series);
    // Loki has no series, rather than a zero, where there are no lines.
    if (ofLines && name === "rate") bounds = { low: Number.MIN_VALUE, high: Infinity };
    if (name.endsWith("rate") && series.metric === "node_cpu_seconds_total" && arg.kind === "selector") bounds = SHARE;
    const type = isRate ? "rate" : /^(last_over_time|sort.*)$/.test(name) ? series.type : undefined;
    const measures = arg.kind === "selector" && (NEED_TWO_SAMPLES.test(name) || /^(avg|sum|min|max)_over/.test(name));
    const result = measures && (isRate || series.result) ? "unfiltered" : series.result;
    return { ...series, ...bounds, type, result };
  });
}

/** `old or new` is how a query serves two versions of an exporter, so one side may name what is not there. */
function followEither(binary: Binary, context: Context): Result {
  const sides = [binary.left, binary.right].map((side) => {
    const faults: Fault[] = [];
    const result = follow(side, { ...context, note: (fault) => faults.push(fault) });
    const isData =
      side.kind === "binary" ? !isComparison(side.operator) : !("name" in side && /^(vector|absent)/.test(side.name));
    return { result, faults, isData };
  });
  const hasFallback = sides.every(({ isData }) => isData) && sides.some(({ faults }) => faults.length === 0);
  for (const fault of sides.flatMap(({ faults }) => faults)) if (!fault.unknown || !hasFallback) context.note(fault);
  return followBinary(binary, sides[0]?.result ?? [], sides[1]?.result ?? [], context);
}

/** A number's bounds, or one entry for each kind of series that the expression can give. */
export function follow(expression: Expression, context: Context): Result {
  if (expression.kind === "call" || expression.kind === "aggregation") {
    const { name, args } = expression;
    const [share] = args;
    if (/^(histogram_)?quantile(_over_time)?$/.test(name) && share?.kind === "number" && share.value > 1)
      context.note({
        text: `asks ${name} for the quantile ${share.value}, which is always infinite`,
        fix: "Write a share between 0 and 1, such as 0.95.",
      });
  }
  switch (expression.kind) {
    case "number":
      return exactly(expression.value);
    case "string":
      return UNBOUNDED;
    case "subquery":
      return follow(expression.inner, context);
    case "selector":
      return followSelector(expression, context);
    case "logs":
      return followLogs(expression, context);
    case "call":
      return followCall(expression, context);
    case "aggregation":
      return followAggregation(expression, context);
    case "binary":
      if (expression.operator === "or") return followEither(expression, context);
      return followBinary(expression, follow(expression.left, context), follow(expression.right, context), context);
  }
}
