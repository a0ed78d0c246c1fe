import { formatDuration, prometheusDuration, toSeconds } from "../../../lib/duration";
import { escapeRegex, wildcardRegex } from "../../../lib/escape";
import type { Values } from "../../../lib/values";
import { SEVERITIES, type Severity } from "../../contracts/alert-options";
import { CLUSTER_LABEL } from "../../contracts/fleet";
import { audience } from "./audience";
import type { Routing, Route } from "./options";
import { DEAD_MANS_SWITCH, NOBODY } from "./receiver-options";

const matcher = (label: string, operator: "=" | "=~" | "!~", value: string): string =>
  `${label}${operator}${JSON.stringify(value)}`;

/** A missing or unknown severity counts as a warning, so that a slip in a rule does not lose its alert. */
function severityMatcher(severities: Severity[]): string {
  if (!severities.includes("warning")) return matcher("severity", "=~", severities.join("|"));
  return matcher("severity", "!~", [...SEVERITIES.filter((other) => !severities.includes(other)), "none"].join("|"));
}

/** A route for each receiver. Windows go here, because a route does not inherit its parent's. */
function deliveries(options: Routing, route?: Route): Values[] {
  const windows = options.maintenance
    .filter(({ routes }) => routes?.some((name) => name === route?.name) ?? true)
    .map(({ name }) => name);
  return options.receivers.flatMap((receiver) => {
    const severities = SEVERITIES.filter((severity) => audience(options, severity, route).includes(receiver));
    if (severities.length === 0) return [];
    return {
      receiver: receiver.name,
      matchers: [severityMatcher(severities)],
      continue: true,
      ...(windows.length > 0 && { mute_time_intervals: windows }),
    };
  });
}

type Condition = [label: string, operator: "=" | "=~", value: string];

function conditions({ team, namespaces, labels }: Route): Condition[] {
  const exact = Object.entries({ ...labels, ...(team && { team }) });
  const all = exact.map(([label, value]): Condition => [label, "=", value]);
  if (namespaces?.length) all.push(["namespace", "=~", namespaces.map(wildcardRegex).join("|")]);
  return all;
}

/** One way through the tree to a receiver. */
export interface RouteKey {
  /** The pattern that each label matches, in the alerts that take this way. */
  when: [label: string, pattern: string][];
  /** Alertmanager's name for the way, with which the key of each of its groups starts. */
  key: string;
}

/** The ways to a receiver, in the order in which Alertmanager tries them. */
export function routeKeys(options: Routing, receiver: string): RouteKey[] {
  return [...options.routes, undefined].flatMap((route) => {
    const delivery = deliveries(options, route).find((one) => one.receiver === receiver);
    if (!delivery) return [];
    const sorted = route ? conditions(route).toSorted(([a], [b]) => (a < b ? -1 : 1)) : [];
    const steps = [[], ...(route ? [sorted.map((one) => matcher(...one))] : []), delivery.matchers as string[]];
    return {
      when: sorted.map(([label, operator, value]) => [label, operator === "=" ? escapeRegex(value) : value]),
      key: steps.map((matchers) => `{${matchers.join(",")}}`).join("/"),
    };
  });
}

function watchdog({ deadMansSwitch }: Routing): Values {
  const matchers = [matcher("alertname", "=", "Watchdog")];
  if (!deadMansSwitch) return { receiver: NOBODY, matchers };
  const { interval } = deadMansSwitch;
  return {
    receiver: DEAD_MANS_SWITCH,
    matchers,
    group_wait: "0s",
    group_interval: prometheusDuration(interval),
    // A repeat is due only at a group interval. Were the two equal, every other one would just be missed.
    repeat_interval: prometheusDuration(formatDuration(Math.ceil(toSeconds(interval) / 2))),
  };
}

/** Alertmanager's `route`. */
export function routeTree(options: Routing, isInFleet = false): Values {
  const { by, wait, interval, repeat } = options.grouping;
  return {
    receiver: NOBODY,
    // PagerDuty tells incidents apart by group, so without these one stack would resolve another's.
    group_by: [...new Set([...by, "env", ...(isInFleet ? [CLUSTER_LABEL] : [])])],
    group_wait: prometheusDuration(wait),
    group_interval: prometheusDuration(interval),
    repeat_interval: prometheusDuration(repeat),
    routes: [
      watchdog(options),
      ...options.routes.map((route) => ({
        receiver: NOBODY,
        matchers: conditions(route).map((one) => matcher(...one)),
        routes: deliveries(options, route),
      })),
      ...deliveries(options),
    ],
  };
}
