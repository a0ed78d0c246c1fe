// Operators: which series find a partner, and what the result keeps of them.
import type { Matcher } from "../selectors";
import {
  alwaysHolds,
  type Bounds,
  calculated,
  describeBounds,
  MIRRORED,
  passing,
  SHARE,
  spanning,
  UNBOUNDED,
} from "./bounds";
import { canHold, meets, valuesOf, written } from "./conditions";
import { type Context, MULTI_CLUSTER, type Result, VARIABLE } from "./context";
import { type Binary, type Expression, isComparison } from "./expression";
import { ANY_SERIES, type Fault, keeping, type Label, lostFromAll, onlyValue, type Series, withLabel } from "./series";

/** Beyond this many kinds of series, nothing is said of them. */
const MOST_KINDS = 40;
/** These often follow from other labels, so series that are grouped by them need not differ in them. */
const DEPENDENT = ["cluster", "job", "instance", "namespace", "node", "uid", "service", "endpoint"];

const isMatchedOn = ({ on, labels }: Binary, name: string): boolean =>
  name !== "__name__" && labels.includes(name) === on;

function clauseOf({ operator, on, labels }: Binary): string {
  return on || labels.length > 0 ? `${operator} ${on ? "on" : "ignoring"} (${labels.join(", ")})` : operator;
}

/** Why two kinds of series never have the same value for a label. */
function difference(binary: Binary, name: string, left: Label, right: Label): Fault | undefined {
  const apart = binary.on ? `Take ${name} out of on (…)` : `Match with on (…) or ignoring (${name})`;
  const lost = left.lost ?? right.lost;
  if (lost) {
    const other = left.lost ? right : left;
    const expected = other.presence || (binary.on && !other.lost && other.conditions.length === 0);
    if (!expected || (name === MULTI_CLUSTER && other.presence !== "sure")) return undefined;
    return {
      text: `the ${left.lost ? "left" : "right"} side lacks the label ${name}, as ${lost.text}`,
      fix: `${apart}, or give both sides the same labels.`,
      shared: lost.outside && !lost.unheard ? `${name} ${lost.fix}` : undefined,
    };
  }
  const ofTwoExporters = left.exporter && right.exporter && left.exporter !== right.exporter;
  const constrained = left.conditions.length > 0 && right.conditions.length > 0;
  if (!ofTwoExporters && (!constrained || canHold([...left.conditions, ...right.conditions]))) return undefined;
  const [ours, theirs] = [left, right].map((side) => valuesOf(side.conditions)?.join(" or ") ?? side.exporter);
  const values = ours && theirs ? `is ${ours} on the left and ${theirs} on the right` : "differs between them";
  return { text: `the label ${name} ${values}`, fix: `${apart}.` };
}

function mismatch(binary: Binary, left: Series, right: Series): Fault | undefined {
  let first: Fault | undefined;
  for (const name of binary.on ? binary.labels : [...left.named, ...right.named]) {
    if (!isMatchedOn(binary, name)) continue;
    const ours = left.label(name);
    const theirs = right.label(name);
    const fault = difference(binary, name, ours, theirs);
    // A label that is surely there, such as one that the query selects by, is the best to name.
    if (fault && (ours.presence === "sure" || theirs.presence === "sure")) return fault;
    first ??= fault;
  }
  return first;
}

/** A label in which one side's series differ, though each may have only one partner. */
function surplus(binary: Binary, side: Series, other: Series): string | undefined {
  return side.named.find((name) => {
    if (isMatchedOn(binary, name) || DEPENDENT.includes(name)) return false;
    const label = side.label(name);
    const open = !label.conditions.some(({ value }) => value.includes(VARIABLE)) && onlyValue(label) === undefined;
    return label.varies && open && other.label(name).lost;
  });
}

/** Each of these is shared by many pods. */
const OF_MANY_PODS = ["cluster", "namespace", "node", "persistentvolumeclaim"];

/** A label by which an exporter gives several series for each match, on a side that may have only one. */
function duplicating(binary: Binary, side: Series): string | undefined {
  const isChosen = (name: string): boolean =>
    side.label(name).multiplies === false ||
    side.label(name).conditions.some((one) => !meets("", one) && one.value !== "");
  // A comparison, or a choice by any label that tells series apart, may leave just one.
  if (!binary.on || !side.result || binary.labels.length === 0) return undefined;
  const isCoarse = binary.labels.every((name) => OF_MANY_PODS.includes(name));
  const isFine = !binary.labels.every((name) =>
    [...OF_MANY_PODS, "pod", "uid", "container", "instance"].includes(name),
  );
  return side.named.find((name) => {
    if (isFine || !side.label(name).multiplies || isMatchedOn(binary, name) || isChosen(name)) return false;
    if (name === "resource" && isChosen("unit")) return false;
    return name === "pod" || name === "container" ? !isChosen("pod") && (isCoarse || name !== "pod") : true;
  });
}

/** An expression without its matchers, which are gathered. */
function outline(expression: Expression, matchers: Matcher[]): string {
  switch (expression.kind) {
    case "selector":
      matchers.push(...expression.matchers);
      return expression.shifted || !expression.metric ? "?" : `${expression.metric}[${expression.range}]`;
    case "call":
    case "aggregation": {
      if (!/^(sum|count|i?rate|increase)$/.test(expression.name)) return "?";
      const by = expression.kind === "aggregation" ? [expression.without, ...expression.labels.toSorted()] : [];
      return `${expression.name}${by.join()}(${expression.args.map((arg) => outline(arg, matchers)).join()})`;
    }
    default:
      return "?";
  }
}

const unscaled = (side: Expression): Expression =>
  side.kind === "binary" && side.operator === "*" && side.left.kind === "number" ? side.right : side;

/** For a division whose sides differ only in their matchers: those that only the left has, and only the right. */
function differing(operator: string, left: Expression, right: Expression): [Matcher[], Matcher[]] | undefined {
  if (operator !== "/") return undefined;
  const part: Matcher[] = [];
  const whole: Matcher[] = [];
  const shape = outline(left, part);
  if (shape.includes("?") || shape !== outline(right, whole)) return undefined;
  const only = (list: Matcher[], other: Matcher[]): Matcher[] =>
    list.filter((matcher) => !other.some((one) => written(one) === written(matcher)));
  return [only(part, whole), only(whole, part)];
}

/** Whether one gauge is by its name a part of the other, as free bytes are of a disk's size. */
function isPartOf({ operator, left, right }: Binary): boolean {
  if (operator !== "/" || left.kind !== "selector" || right.kind !== "selector") return false;
  const stem = (metric = "", words: RegExp): string | false => words.test(metric) && metric.replace(words, "");
  const part = stem(left.metric, /_(avail|available|free|used|MemAvailable|MemFree)(?=_bytes$)/);
  return part !== false && part === stem(right.metric, /_(size|capacity|MemTotal)(?=_bytes$)/);
}

/** Who subtracts or divides is after a value, and not after the presence of a series. */
const measured = (operator: string, result: Series["result"]): Series["result"] =>
  result === "raw" && /^[-/]$/.test(operator) ? "unfiltered" : result;

/** Applications also end the names of gauges in _total, but hardly those of events. */
const isOfEvents = ({ metric = "", low }: Series): boolean =>
  low >= 0 ||
  /_(errors?|failures?|failed|dropped|panics?|rejected|timeouts?|restarts?|exceptions?|requests)_total$/.test(metric);

function compared(binary: Binary, series: Series, other: Bounds, mirrored: boolean): Series | undefined {
  const operator = (mirrored && MIRRORED[binary.operator]) || binary.operator;
  if (binary.bool)
    return { ...series, ...SHARE, type: undefined, result: series.result === "always" ? "always" : "unfiltered" };
  const bounds = passing(operator, series, other);
  const onlyRises = /^(counter|total)$/.test(series.type ?? "") && !series.metric?.includes(":") && isOfEvents(series);
  const latched = onlyRises && operator.startsWith(">") ? "latched" : undefined;
  return bounds && { ...series, ...bounds, result: alwaysHolds(operator, series, other) ? series.result : latched };
}

function withNumber(binary: Binary, all: Series[], number: Bounds, mirrored: boolean, { note }: Context): Series[] {
  const { operator } = binary;
  if (!isComparison(operator))
    return all.map((series) => ({
      ...series,
      ...(mirrored ? calculated(operator, number, series) : calculated(operator, series, number)),
      type: /^[*/]$/.test(operator) ? series.type : undefined,
      result: measured(operator, series.result),
    }));
  const passed = all.flatMap((series) => compared(binary, series, number, mirrored) ?? []);
  // The right side of an `or` is there only while the left is not, so one kind that can fail is enough.
  const canFail = passed.length < all.length || passed.some(({ result }) => !result);
  if (passed.length > 0) return canFail ? passed.map((series) => ({ ...series, result: undefined })) : passed;
  const bounds = spanning(all);
  // Two constants are compared in order to turn a rule off.
  if (bounds.low === bounds.high && all.every(({ result }) => result === "always")) return [ANY_SERIES];
  const counts = bounds.low > 0 && bounds.high === Infinity && number.high <= 1;
  note({
    text: `has the comparison ${mirrored ? `${number.low} ${operator}` : `${operator} ${number.low}`}, which never holds, since the value is ${counts ? "never 0" : describeBounds(bounds)}`,
    fix: counts
      ? "Where there is nothing to count there is no series. Use absent or absent_over_time, or add `or vector(0)` before comparing."
      : "Correct the threshold, or the scale of the value.",
  });
  return [ANY_SERIES];
}

function joined(binary: Binary, left: Series, right: Series, isShare: boolean): Series {
  const { operator, many, copied } = binary;
  const [main, other] = many === "right" ? ([right, left] as const) : ([left, right] as const);
  const cause = {
    text: `\`${clauseOf(binary)}\` removes it`,
    fix: "Match on the label too, or keep one side's labels with group_left or group_right.",
  };
  let series = many ? main : keeping(main, (name) => isMatchedOn(binary, name), cause);
  for (const name of copied) series = withLabel(series, name, other.label(name));
  const filters = isComparison(operator) && !binary.bool;
  const bounds = isShare ? SHARE : filters ? UNBOUNDED : binary.bool ? SHARE : calculated(operator, left, right);
  const both = left.result === right.result ? left.result : left.result && right.result && "raw";
  const result = binary.bool ? "unfiltered" : filters ? undefined : measured(operator, both);
  return { ...series, ...bounds, type: undefined, interval: undefined, result };
}

function noteGrouping(binary: Binary, lefts: Series[], rights: Series[], { note }: Context): void {
  const { many, copied } = binary;
  for (const name of copied) {
    const lost = name !== MULTI_CLUSTER && lostFromAll(many === "left" ? rights : lefts, name);
    if (lost)
      note({
        text: `copies the label ${name} with group_${many} from the ${many === "left" ? "right" : "left"} side, but ${lost.text}`,
        fix: `List there only labels of that side. Those of the ${many} side are kept anyway.`,
      });
  }
  const [left = ANY_SERIES] = lefts;
  const [right = ANY_SERIES] = rights;
  for (const [side, series] of lefts.length + rights.length > 2 ? [] : Object.entries({ left, right })) {
    const name = side !== many && duplicating(binary, series);
    if (name)
      return note({
        text: `fails at \`${clauseOf(binary)}\` as soon as two series on the ${side} differ only in the label ${name}, as those of ${series.metric} do`,
        fix: `Select one ${name}, match on that label too, or aggregate it away.`,
      });
  }
  for (const side of many || lefts.length + rights.length > 2 ? [] : ["left", "right"]) {
    const name = side === "left" ? surplus(binary, left, right) : surplus(binary, right, left);
    if (name)
      note({
        text: `fails at \`${clauseOf(binary)}\` as soon as two series on the ${side} differ only in the label ${name}`,
        fix: `Add group_${side}, or sum that label away.`,
      });
  }
}

function isOutOfReach({ left, right, labels, on }: Binary, lefts: Series[], rights: Series[]): boolean {
  const subject = (side: Expression): string | false =>
    side.kind === "binary" && isComparison(side.operator) && !side.bool && JSON.stringify(side.left);
  const apart = lefts.every((a) => rights.every((b) => a.high < b.low || b.high < a.low));
  return apart && !on && labels.length === 0 && subject(left) !== false && subject(left) === subject(right);
}

function withSeries(binary: Binary, lefts: Series[], rights: Series[], context: Context): Series[] {
  const { operator } = binary;
  if (operator === "or") return lefts.length + rights.length > MOST_KINDS ? [ANY_SERIES] : [...lefts, ...rights];
  if (binary.fills || lefts.length * rights.length > MOST_KINDS ** 2) return [ANY_SERIES];
  const pairs = lefts.flatMap((left) => rights.map((right) => ({ left, right, fault: mismatch(binary, left, right) })));
  const matched = pairs.filter(({ fault }) => !fault);
  const fault = matched.length === 0 && pairs[0]?.fault;
  if (fault) {
    const effect = operator === "unless" ? "excludes nothing with" : "gets nothing from";
    context.note({ ...fault, text: `${effect} \`${clauseOf(binary)}\`, whose sides never match: ${fault.text}` });
    return [ANY_SERIES];
  }
  if (operator === "unless") return lefts.map((series) => ({ ...series, result: undefined }));
  if (operator === "and" && isOutOfReach(binary, lefts, rights))
    context.note({
      text: "asks with `and` for one value to be in two ranges that do not overlap",
      fix: "Join the two comparisons with or.",
    });
  if (operator === "and")
    return lefts.flatMap((left) => (matched.some((pair) => pair.left === left) ? { ...left, result: undefined } : []));
  noteGrouping(binary, lefts, rights, context);
  const picked = differing(operator, unscaled(binary.left), binary.right)?.flat();
  const kept = (name: string): boolean => isMatchedOn(binary, name) && !lostFromAll(lefts, name);
  if (picked?.length && picked.every(({ label, value }) => kept(label) && !value.includes(VARIABLE)))
    context.note({
      text: `divides each series by itself, and so always gives 1, since both sides keep the label ${picked[0]?.label}`,
      fix: "Sum that label away on both sides before dividing.",
    });
  const isOfAll = differing(operator, binary.left, binary.right)?.[1].length === 0;
  const isShare = isPartOf(binary) || (isOfAll && matched.every(({ right }) => right.low >= 0));
  if (matched.length > MOST_KINDS) return [ANY_SERIES];
  return matched.map(({ left, right }) => joined(binary, left, right, isShare));
}

export function followBinary(binary: Binary, left: Result, right: Result, context: Context): Result {
  if (Array.isArray(left))
    return Array.isArray(right)
      ? withSeries(binary, left, right, context)
      : withNumber(binary, left, right, false, context);
  if (Array.isArray(right)) return withNumber(binary, right, left, true, context);
  return binary.bool ? SHARE : calculated(binary.operator, left, right);
}
