// Who is told of an alert.
import { type Labels, labelsAt, listOf, mapsAt, read, textAt } from "../../lib/tree";
import type { Values } from "../../lib/values";
import { excludedBy } from "../check/rules/monitors";
import { rulesIn } from "../part-api/rendered/configs";
import type { StackObject } from "../part-api/rendered/objects";
import { alertmanagerSecret } from "../part-api/rendered/operator";
import type { RenderedStack } from "../part-api/rendered/stack";
import { qualified, routeOf, routesTaken, withTeams } from "./routes";

export interface Audience {
  /** Those that were given, over the rule's own and those that Prometheus adds. */
  labels: Labels;
  /** The receivers that send anything. `by` holds such as slack or pagerduty. */
  receivers: { name: string; by: string[]; muted: string[]; active: string[] }[];
}

/** The configuration of the stack's Alertmanager. A team's own objects have none. */
export function baseConfigOf(stack: RenderedStack): unknown {
  const [server] = stack.ofKind("Alertmanager");
  const files = server ? stack.filesOf("Secret", server.namespace, alertmanagerSecret(server)) : [];
  return files.find(({ key }) => key === "alertmanager.yaml")?.value;
}

export const meansOf = (receiver: Values): string[] =>
  Object.entries(receiver).flatMap(
    ([key, list]) => (listOf(list).length > 0 && /^(.*?)(_c|C)onfigs$/.exec(key)?.[1]) || [],
  );

const isFixed = ([, value]: [string, string]): boolean => !value.includes("{{") && !value.includes("$(");

/** The labels that every rule of this name gives its alerts, and those that Prometheus puts on all. */
function impliedLabels(stack: RenderedStack, rules: StackObject[], alertname?: string): Labels {
  const named = rules.flatMap(({ body }) => rulesIn(body.spec)).filter(({ alert }) => alert && alert === alertname);
  const [first = {}, ...others] = named.map((rule) => labelsAt(rule, ["labels"]));
  const common = Object.entries(first).filter(([name, value]) => others.every((other) => other[name] === value));
  const external = Object.entries(labelsAt(stack.ofKind("Prometheus")[0]?.body, ["spec", "externalLabels"]));
  return Object.fromEntries([...external, ...common].filter(isFixed));
}

export function audienceOf(stack: RenderedStack, rules: StackObject[], given: Labels): Audience {
  const labels = { ...impliedLabels(stack, rules, given.alertname), ...given };
  const [server] = stack.ofKind("Alertmanager");
  const base = baseConfigOf(stack);
  const teams = stack
    .ofKind("AlertmanagerConfig")
    .filter((config) => !server || !excludedBy(stack, server, "alertmanagerConfig", config));
  const means = new Map([
    ...mapsAt(base, ["receivers"]).map((one) => [textAt(one, ["name"]), meansOf(one)] as const),
    ...teams.flatMap((config) =>
      mapsAt(config.body, ["spec", "receivers"]).map((one) => [qualified(config, one.name), meansOf(one)] as const),
    ),
  ]);
  const taken = routesTaken(withTeams(routeOf(read(base, ["route"])), teams, server), labels);
  const receivers = taken.map(({ receiver = "", muted, active }) => ({
    name: receiver,
    by: means.get(receiver) ?? [],
    muted,
    active,
  }));
  return { labels, receivers: receivers.filter(({ by }) => by.length > 0) };
}
