// Alertmanager's routing, and how the operator adds the teams' routes to it. Tests hold both against the real programs.
import { type AlertMatcher, holds, parseMatchers } from "../../lib/queries/alert-matchers";
import { type Labels, labelsAt, listOf, mapsAt, read, textAt } from "../../lib/tree";
import type { Values } from "../../lib/values";
import type { StackObject } from "../part-api/rendered/objects";

export interface Route {
  /** Without one, it is that of the route above. */
  receiver?: string;
  matchers: AlertMatcher[];
  /** Whether the routes after it are tried once it has matched. */
  continues: boolean;
  /** The time intervals in which it sends nothing, and those outside which it does not. */
  muted: string[];
  active: string[];
  routes: Route[];
}

/** A route as Alertmanager's file has it. */
export function routeOf(written: unknown): Route {
  const legacy = (key: string, operator: AlertMatcher["operator"]): AlertMatcher[] =>
    Object.entries(labelsAt(written, [key])).map(([name, value]) => ({ name, operator, value }));
  const texts = (key: string): string[] => listOf(read(written, [key])).map(String);
  return {
    receiver: textAt(written, ["receiver"]) || undefined,
    matchers: [
      ...legacy("match", "="),
      ...legacy("match_re", "=~"),
      ...texts("matchers").flatMap((text) => parseMatchers(text) ?? []),
    ],
    continues: read(written, ["continue"]) === true,
    muted: texts("mute_time_intervals"),
    active: texts("active_time_intervals"),
    routes: mapsAt(written, ["routes"]).map(routeOf),
  };
}

/** The operator's name for a receiver or an interval of an AlertmanagerConfig. */
export const qualified = ({ namespace, name }: StackObject, own: unknown): string =>
  `${namespace}/${name}/${String(own)}`;

const teamMatcher = ({ name, value = "", matchType, regex }: Values): AlertMatcher => ({
  name: String(name),
  operator: (matchType || (regex ? "=~" : "=")) as AlertMatcher["operator"],
  value: String(value),
});

function teamRoute(owner: StackObject, written: unknown): Route {
  const names = (key: string): string[] => listOf(read(written, [key]) || []).map((name) => qualified(owner, name));
  return {
    receiver: names("receiver")[0],
    matchers: mapsAt(written, ["matchers"]).map(teamMatcher),
    continues: read(written, ["continue"]) === true,
    muted: names("muteTimeIntervals"),
    active: names("activeTimeIntervals"),
    routes: mapsAt(written, ["routes"]).map((one) => teamRoute(owner, one)),
  };
}

/** The teams' routes come first, take only their namespace's alerts, and hide them from no other route. */
export function withTeams(root: Route, configs: StackObject[], server?: StackObject): Route {
  const strategy = textAt(server?.body, ["spec", "alertmanagerConfigMatcherStrategy", "type"]);
  const isConfined = ({ namespace }: StackObject): boolean =>
    strategy !== "None" &&
    !(strategy === "OnNamespaceExceptForAlertmanagerNamespace" && namespace === server?.namespace);
  const added = configs
    .filter(({ body }) => read(body, ["spec", "route"]))
    .map((config): Route => {
      const route = teamRoute(config, read(config.body, ["spec", "route"]));
      const own: AlertMatcher = { name: "namespace", operator: "=", value: config.namespace };
      return { ...route, continues: true, matchers: [...route.matchers, ...(isConfined(config) ? [own] : [])] };
    });
  return { ...root, routes: [...added, ...root.routes] };
}

/** The deepest routes that an alert reaches, each with the receiver that it has or inherits. */
export function routesTaken(route: Route, labels: Labels, inherited?: string): Route[] {
  if (!route.matchers.every((matcher) => holds(matcher, labels))) return [];
  const receiver = route.receiver ?? inherited;
  const taken: Route[] = [];
  for (const child of route.routes) {
    const below = routesTaken(child, labels, receiver);
    taken.push(...below);
    if (below.length > 0 && !child.continues) break;
  }
  return taken.length > 0 ? taken : [{ ...route, receiver }];
}
