// What can be known of some series without seeing them.
import type { Matcher } from "../selectors";
import { canHold, type Condition, meets, valuesOf } from "./conditions";

/** Why series lack a label, or are not there at all. */
export interface Cause {
  /** A clause, such as "`sum by (route)` removes it". */
  text: string;
  fix: string;
  /** Whether it lies outside the query, so that many queries may share it. */
  outside?: boolean;
  /** Whether the label was never there, as opposed to being taken away. */
  unheard?: boolean;
  /** Whether the series have a label of nearly that name. */
  misspelt?: boolean;
  /** Whether it is a label of the exporter's other metrics, and so hardly one that another set-up adds. */
  foreign?: boolean;
}

export interface Label {
  /** Set if no series has it. */
  lost?: Cause;
  /** `likely` is for a label that the exporter declares or the query groups by. */
  presence?: "sure" | "likely";
  /** Whether series are expected to differ in it. */
  varies?: boolean;
  /** Whether its exporter makes a series for each of its values, all other labels being the same. */
  multiplies?: boolean;
  conditions: Condition[];
  /** For `job` and `instance`: whose it is. */
  exporter?: string;
}

export interface Labelled {
  label(name: string): Label;
  /** The labels of which something is known, apart from their absence. */
  named: string[];
}

export interface Series extends Labelled {
  /** The metric that the values come from. */
  metric?: string;
  /** `total` is a sum of counters, whose resets can no longer be seen. */
  type?: "counter" | "gauge" | "total" | "rate";
  low: number;
  high: number;
  /** Seconds between samples, and what sets that. */
  interval?: [seconds: number, source: string];
  /**
   * `always` has a result whatever the data, and `unfiltered` wherever there is data. So has `raw`, but its series may
   * be there only when something is wrong. `states` is unfiltered, with a 0 for each state that does not hold.
   * `latched` keeps a result once it has had one.
   */
  result?: "always" | "unfiltered" | "raw" | "states" | "latched";
}

export const UNKNOWN: Label = { conditions: [] };
export const LIKELY: Label = { presence: "likely", conditions: [] };
export const ANY_SERIES: Series = { label: () => UNKNOWN, named: [], low: -Infinity, high: Infinity };

const EMPTY = [{ operator: "=", value: "" }];

export const lostBy = (lost: Cause): Label => ({ lost, conditions: EMPTY });

export const fixedTo = (value: string, ifEmpty: Cause): Label =>
  value === "" ? lostBy(ifEmpty) : { presence: "sure", conditions: [{ operator: "=", value }] };

export function onlyValue({ conditions }: Label): string | undefined {
  const values = valuesOf(conditions);
  return values?.length === 1 ? values[0] : undefined;
}

export function withLabel<T extends Labelled>(series: T, name: string, label: Label): T {
  const named = series.named.includes(name) ? series.named : [...series.named, name];
  return { ...series, named, label: (other) => (other === name ? label : series.label(other)) };
}

/** A label that was lost before keeps its first cause. */
export function keeping<T extends Labelled>(series: T, keeps: (name: string) => boolean, cause: Cause): T {
  return {
    ...series,
    named: series.named.filter(keeps),
    label(name) {
      const before = series.label(name);
      return keeps(name) || (before.lost && !before.lost.outside) ? before : lostBy(cause);
    },
  };
}

/** The series that meet a matcher, or undefined if none can. */
export function narrowed<T extends Labelled>(series: T, matcher: Matcher): T | undefined {
  const before = series.label(matcher.label);
  if (before.lost) return meets("", matcher) ? series : undefined;
  const conditions = [...before.conditions, matcher];
  if (conditions.length > 1 && !canHold(conditions)) return undefined;
  const presence = meets("", matcher) ? (matcher.value === "" ? undefined : before.presence) : "sure";
  const varies = before.varies || (matcher.operator === "=~" && presence === "sure");
  return withLabel(series, matcher.label, { ...before, presence, varies, conditions });
}

/** Something in a query that cannot do what it says. */
export interface Fault {
  /** A clause that follows the query's name. */
  text: string;
  fix: string;
  /** The same for all faults that have one cause outside their queries. */
  shared?: string;
  /** Whether it says that a name is not known, which a query may allow for. */
  unknown?: boolean;
}

/** A fault that follows from a label's absence. `use` is a clause that ends in the label's name. */
export const faultOf = (use: string, name: string, { text, fix, outside, unheard }: Cause): Fault => ({
  text: `${use}, but ${text}`,
  fix,
  shared: outside ? `${name} ${fix}` : undefined,
  unknown: unheard,
});

/** Why none of the series has a label, if none has. */
export function lostFromAll(all: Labelled[], name: string): Cause | undefined {
  const causes = all.map((series) => series.label(name).lost);
  return causes.includes(undefined) ? undefined : causes[0];
}
