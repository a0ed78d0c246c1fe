import type * as k8s from "@pulumi/kubernetes";
import { SettingsError } from "../../lib/options/problems";
import { AUTOSCALER_RELEASE } from "../aws/cluster-autoscaler";
import type { Subjects } from "../contracts/alerts";
import { MONITORING_NAMESPACE } from "../contracts/kubernetes";
import { collects } from "../contracts/signals";
import type { Site } from "../contracts/site";
import { deriveFrom, mergeLayers } from "../support/outputs";
import { alertsIn, resolveAlerts, withoutRules } from "./alerting/catalog";
import type { AlertSite } from "./alerting/options";
import { upstreamAlertValues } from "./alerting/upstream";
import { UPSTREAM_ALERTS } from "./alerting/upstream-names";
import { withClusterChoice } from "./common/one-cluster";
import { alongTheFlow, type BuiltInPart, type Gathered, inUse } from "./common/part";
import { stackHealthDashboard } from "./health-dashboard";
import { releasesOfParts } from "./parts";

/** The parts' rules by subject, whether or not a stack uses them. */
export function shippedRules(parts: readonly Pick<BuiltInPart, "id" | "health" | "rules">[]): Subjects {
  const others = parts.flatMap(({ rules = {} }) => Object.entries(rules));
  return { "stack-health": parts.flatMap(({ health = [] }) => health), ...Object.fromEntries(others) };
}

/** Admits only the stack's own pods to those that authenticate nobody. A port-forward is not affected. */
export function networkPolicy<S extends Site>(
  all: readonly BuiltInPart<S>[],
  site: S,
): k8s.networking.v1.NetworkPolicyArgs {
  const used = inUse(all, site);
  const parts = all.filter((part) => !part.isOptIn || used.includes(part));
  const values = alongTheFlow(parts).flatMap(({ guardedPods = [] }) => guardedPods);
  const relays = parts.flatMap(({ relayPods = [] }) => relayPods);
  const named = (operator: string, names: string[]): k8s.types.input.meta.v1.LabelSelector => ({
    matchExpressions: [{ key: "app.kubernetes.io/name", operator, values: names }],
  });
  const ownNamespace = { matchLabels: { "kubernetes.io/metadata.name": MONITORING_NAMESPACE } };
  return {
    metadata: { name: "stores", namespace: MONITORING_NAMESPACE },
    spec: {
      podSelector: named("In", values),
      policyTypes: ["Ingress"],
      ingress: [
        {
          from: [
            { namespaceSelector: ownNamespace, ...(relays.length > 0 && { podSelector: named("NotIn", relays) }) },
            ...used.flatMap((part) => part.admits?.(site) ?? []),
          ],
        },
      ],
    },
  };
}

const HEALTH_DASHBOARD = "stack-health";

function dashboardsOf<S extends Site>(used: BuiltInPart<S>[], site: S): Record<string, object> {
  const dashboards: Record<string, object> = {};
  for (const part of used)
    for (const [key, json] of Object.entries(part.dashboards?.(site) ?? {})) {
      if (key === HEALTH_DASHBOARD || Object.hasOwn(dashboards, key))
        throw new SettingsError(`The part ${part.id} has a dashboard named ${key}, as another part does. Rename it.`);
      dashboards[key] = json;
    }
  return dashboards;
}

/** Upstream's rules, or the user's, may have the same names. */
function alertsOnlyOf<S>(unused: BuiltInPart<S>[], rules: Subjects): string[] {
  const namesIn = (subjects: Subjects): string[] => alertsIn(subjects).map(({ alert }) => alert);
  const present = new Set([...UPSTREAM_ALERTS, ...namesIn(rules)]);
  return namesIn(shippedRules(unused)).filter((name) => !present.has(name));
}

/** What the parts contribute, put together. */
export function gather<S extends Site & AlertSite>(parts: readonly BuiltInPart<S>[], site: S): Gathered {
  const used = inUse(parts, site);
  const idle = used.flatMap((part) => part.idleRules?.(site) ?? []);
  const { rules, tuning } = resolveAlerts(withoutRules(shippedRules(used), idle), site);
  // A spoke may have turned on a part that its hub has not.
  const dashboards = dashboardsOf(site.hub ? parts.filter((part) => part.isOptIn || used.includes(part)) : used, site);
  const dataSources = used.flatMap((part) => part.dataSources?.(site) ?? []);
  const chartValues = used.map((part) => part.chartValues?.(site, dataSources));
  const plugins = used.flatMap((part) => part.grafanaPlugins?.(site) ?? []);
  // The chart's `plugins` would keep Grafana from starting while grafana.com cannot be reached.
  if (plugins.length > 0)
    chartValues.push({ grafana: { "grafana.ini": { plugins: { preinstall: plugins.join(",") } } } });
  if (collects(site, "metrics")) {
    dashboards[HEALTH_DASHBOARD] = deriveFrom(site, ["retention"], (known) => stackHealthDashboard(parts, known as S));
    chartValues.push(upstreamAlertValues(site, rules, idle));
  }
  return {
    releases: [...releasesOfParts(parts), AUTOSCALER_RELEASE],
    rules,
    tuning,
    dashboards: site.hub ? withClusterChoice(dashboards, site) : dashboards,
    absentAlerts: site.hub
      ? []
      : alertsOnlyOf(
          parts.filter((part) => !used.includes(part)),
          rules,
        ),
    chartValues: mergeLayers(...chartValues),
    chartDisks: used.flatMap((part) => part.chartDisks?.(site) ?? []),
    resourceStatements: used.flatMap(({ resourceStatements = [] }) => resourceStatements),
  };
}
