// Follows what is known of a target or a series through Prometheus's relabelings.
import { listOf } from "../../tree";
import type { Values } from "../../values";
import { matchesWhole, regexProblem } from "../regex";
import { ANY, canHold, type Condition, negated, textsOf, valuesOf } from "./conditions";
import { type Cause, fixedTo, keeping, type Labelled, LIKELY, onlyValue, UNKNOWN, withLabel } from "./series";

export interface Step {
  action: string;
  sources: string[];
  separator: string;
  regex: string;
  target: string;
  replacement: string;
  /** How a finding names it. */
  place: string;
}

/** Takes Prometheus's spelling and the operator's. */
export const stepOf = (rule: Values, place: string): Step => ({
  action: String(rule.action || "replace").toLowerCase(),
  sources: listOf(rule.sourceLabels ?? rule.source_labels).map(String),
  separator: String(rule.separator ?? ";"),
  // The operator leaves out an empty regex.
  regex: String(("sourceLabels" in rule ? rule.regex || undefined : rule.regex) ?? "(.*)"),
  target: String(rule.targetLabel ?? rule.target_label ?? ""),
  replacement: String(rule.replacement ?? "$1"),
  place,
});

/** Whether a step's regex matches, where that is the same for all of the series. */
export function verdictOf(
  { sources, separator, regex }: Step,
  series: Labelled,
  earlier: Condition[] = [],
): boolean | undefined {
  const labels = sources.map((name) => series.label(name));
  const values = labels.map(onlyValue);
  if (!values.includes(undefined)) return matchesWhole(regex, values.join(separator));
  const choices = labels.map(({ conditions }) => valuesOf(conditions) ?? []);
  const [varying, ...others] = choices.filter((one) => one.length !== 1);
  if (varying?.length && others.length === 0) {
    const textOf = (choice: string): string => values.map((value) => value ?? choice).join(separator);
    const verdicts = new Set(varying.map((choice) => matchesWhole(regex, textOf(choice))));
    return verdicts.size === 1 ? verdicts.has(true) : undefined;
  }
  const condition = { operator: "=~", value: regex };
  const known = labels.length === 1 ? (labels[0]?.conditions ?? []) : earlier;
  if (!canHold([...known, condition])) return false;
  if (!canHold([...known, negated(condition)])) return true;
  const texts = labels.length > 1 ? textsOf(condition) : undefined;
  if (!texts) return undefined;
  if (texts.every((text) => !text.includes(ANY) && !text.includes(separator))) return false;
  const joined = (unknown: string): string => values.map((value) => value ?? unknown).join(separator);
  return values.filter((value) => value === undefined).length === 1 &&
    ["", ANY].every((one) => matchesWhole(regex, joined(one)))
    ? true
    : undefined;
}

function causeOf({ action, place }: Step): Cause {
  return { text: `the ${action} in ${place} removes it`, fix: `Narrow or remove ${place}.`, outside: true };
}

function written<T extends Labelled>(series: T, step: Step, verdict: boolean | undefined): T {
  const { action, target, replacement, regex, sources } = step;
  const anything = { ...series, label: () => UNKNOWN, named: [] };
  if (action === "labeldrop" || action === "labelkeep")
    return keeping(series, (name) => matchesWhole(regex, name) === (action === "labelkeep"), causeOf(step));
  if (action === "labelmap") {
    const start = replacement.replace(/\$.*/s, "");
    const isKept = (name: string): boolean => !name.startsWith(start) || (start === "" && name.startsWith("__"));
    return { ...series, label: (name) => (isKept(name) ? series.label(name) : UNKNOWN) };
  }
  if (action.endsWith("equal") || (action === "replace" && verdict === false)) return series;
  if (target.includes("$")) return anything;
  if (action !== "replace" || !verdict) return withLabel(series, target, UNKNOWN);
  if (!replacement.includes("$")) return withLabel(series, target, fixedTo(replacement, causeOf(step)));
  const copies = regex === "(.*)" && /^\$(1|\{1\})$/.test(replacement) && sources.length === 1;
  const source = series.label(sources[0] ?? "");
  if (copies && source.lost) return withLabel(series, target, fixedTo("", causeOf(step)));
  return withLabel(series, target, copies && source.presence ? source : copies ? LIKELY : UNKNOWN);
}

export interface Outcome<T> {
  series: T;
  /** The step that nothing passes. */
  stoppedBy?: Step;
}

/** `visit` hears of each step: whether its regex matches the labels that it reads, and what reaches it. */
export function relabel<T extends Labelled>(
  start: T,
  steps: Step[],
  visit?: (step: Step, verdict: boolean | undefined, series: T) => void,
): Outcome<T> {
  let series = start;
  /** What earlier filters let through, for each list of several source labels. */
  const passed = new Map<string, Condition[]>();
  for (const step of steps) {
    const { action, sources, regex } = step;
    if (regexProblem(regex)) return { series: { ...series, label: () => UNKNOWN, named: [] } };
    const key = sources.join(step.separator);
    const reads = /^(keep|drop|replace)$/.test(action);
    const verdict = reads ? verdictOf(step, series, passed.get(key)) : undefined;
    visit?.(step, verdict, series);
    if (action !== "keep" && action !== "drop") {
      series = written(series, step, verdict);
      passed.clear();
    } else if (verdict === (action === "drop")) return { series, stoppedBy: step };
    else if (verdict === undefined) {
      const condition = { operator: action === "keep" ? "=~" : "!~", value: regex };
      if (sources.length > 1) passed.set(key, [...(passed.get(key) ?? []), condition]);
      else {
        const label = series.label(key);
        series = withLabel(series, key, { ...label, conditions: [...label.conditions, condition] });
      }
    }
  }
  return { series };
}
