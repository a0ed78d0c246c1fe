// An alert that is meant for a team's route carries the namespace that the route is limited to.
import { valuesOf } from "../../../../lib/queries/meaning/conditions";
import { narrowed, onlyValue, type Series, UNKNOWN } from "../../../../lib/queries/meaning/series";
import type { Matcher } from "../../../../lib/queries/selectors";
import { mapAt, read } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import type { Rule, Store } from "./store";
import { alertsOf, limitOf, matchersOf, type Routing } from "./routings";

/** Whether a rule is in the route's own namespace and could match it, or has the very label that the route asks for. */
function isMeantFor({ owner, config }: Routing, rule: Rule, alerts: Series[], shared: string[]): boolean {
  const matchers = matchersOf(mapAt(config, ["route"])).filter(({ label }) => label !== "namespace");
  const fitting = alerts.filter((alert) => matchers.every((matcher) => narrowed(alert, matcher)));
  if (fitting.length === 0) return false;
  if (rule.owner.namespace === owner.namespace && !shared.includes(owner.namespace)) return true;
  const marks = matchers.filter((matcher) => matcher.label !== "severity" && valuesOf([matcher]));
  return marks.length > 0 && marks.every(({ label }) => fitting.some((alert) => onlyValue(alert.label(label))));
}

/** The operator limits an AlertmanagerConfig to the alerts that carry its namespace as a label. */
export function* unroutedProblems(stack: RenderedStack, routings: Routing[], store: Store): Generator<Problem> {
  const limited = routings.filter(({ limit, config }) => limit && read(config, ["route"]));
  const servers = stack.ofKind("Prometheus");
  const isSetLater = servers.some(({ body }) =>
    [["enforcedNamespaceLabel"], ["externalLabels", "namespace"], ["additionalAlertRelabelConfigs"]].some((path) =>
      read(body, ["spec", ...path]),
    ),
  );
  const shared = servers.map(({ namespace }) => namespace);
  for (const rule of limited.length > 0 && !isSetLater ? store.rules.filter(({ body }) => body.alert) : []) {
    const alerts = alertsOf(rule, store);
    const meant = limited.filter((routing) => isMeantFor(routing, rule, alerts, shared));
    const reaches = (routing: Routing): boolean =>
      alerts.some((alert) => narrowed(alert, limitOf(routing)[0] as Matcher));
    const [first] = meant;
    if (!first || meant.some(reaches)) continue;
    const label = alerts[0]?.label("namespace") ?? UNKNOWN;
    const why = label.lost
      ? `lacks the label namespace, as ${label.lost.text}`
      : `has the namespace ${onlyValue(label) ?? "of another"}`;
    yield warning(
      rule.owner,
      `The alert ${String(rule.body.alert)} ${why}. So it never reaches AlertmanagerConfig ${first.limit}/${first.owner.name}, which the operator limits to alerts with namespace="${first.limit}".`,
      `Add namespace: ${first.limit} to the rule's labels, or keep that label in its expression.`,
    );
  }
}
