import { suggest } from "../../support/nearest";
import type { Path } from "../../support/values";
import type { Kind, NotificationOptions } from "./options";
import { NOBODY } from "./receivers";
import { DEAD_MANS_SWITCH } from "./secrets";
import { windowProblem } from "./windows";

const KINDS: Kind[] = ["slack", "pagerduty", "teams", "email", "webhook"];

type Problem = [path: Path, message: string];

function* unknown(used: string[] = [], known: string[], what: string, path: Path): Generator<Problem> {
  const advice = (name: string): string => (known.length > 0 ? suggest(name, known) : "Define it first.");
  for (const [index, name] of used.entries())
    if (!known.includes(name)) yield [[...path, index], `is not the name of a ${what}. ${advice(name)}`];
}

/** Mistakes that the types allow. The operator would refuse most of them long after `up` had succeeded. */
export function* notificationProblems(options: NotificationOptions): Generator<Problem> {
  const { receivers = [], routes = [], maintenance = [] } = options;
  for (const [list, items] of Object.entries({ receivers, routes, maintenance })) {
    for (const [index, { name }] of items.entries()) {
      if (name === undefined) continue;
      const path = [list, index, "name"];
      if (!/^[a-z0-9][a-z0-9-]{0,62}$/.test(name))
        yield [path, 'is not a plain name. Use up to 63 lower-case letters, digits and "-".'];
      else if (name === NOBODY || name === DEAD_MANS_SWITCH) yield [path, "is reserved. Choose another name."];
      else if (items.findIndex((other) => other.name === name) < index)
        yield [path, "is already in the list. Remove or change one of them."];
    }
  }
  for (const [index, receiver] of receivers.entries()) {
    if (KINDS.filter((kind) => receiver[kind]).length !== 1)
      yield [["receivers", index], `needs exactly one of ${KINDS.join(", ")}. Make a receiver for each destination.`];
    if (receiver.email && !receiver.email.username !== !receiver.email.password)
      yield [["receivers", index, "email"], "needs both username and password, or neither."];
  }
  const names = receivers.map(({ name }) => name);
  yield* unknown(options.defaultReceivers, names, "receiver", ["defaultReceivers"]);
  for (const [index, { team, namespaces, labels, receivers: used }] of routes.entries()) {
    if (!team && !namespaces?.length && Object.keys(labels ?? {}).length === 0)
      yield [["routes", index], "would take every alert. Give it team, namespaces or labels."];
    yield* unknown(used, names, "receiver", ["routes", index, "receivers"]);
  }
  const routeNames = routes.flatMap(({ name }) => name ?? []);
  for (const [index, window] of maintenance.entries()) {
    const problem = windowProblem(window);
    if (problem) yield [["maintenance", index], problem];
    yield* unknown(window.routes, routeNames, "route", ["maintenance", index, "routes"]);
  }
}
