import * as k8s from "@pulumi/kubernetes";
import { prometheusDuration } from "../../../lib/duration";
import { matchersOf, selectorsIn } from "../../../lib/queries/selectors";
import { logRuleConfigMap, type LokiRule, type LokiRuleGroup } from "../../contracts/log-rules";
import { collects } from "../../contracts/signals";
import { tenantNames, tenantOfNamespace, type WithTenants } from "../../contracts/tenants";
import { deriveFrom, type Resolved } from "../../support/outputs";
import type { BuildContext, PartContext } from "../common/part";
import { enabledLogAlerts, shippedLogAlerts } from "./alerts";
import type { LogAlert, LogRecordingRule, LogsSite } from "./options";

/** Where a rule runs. One that names its namespaces runs only in their tenants: elsewhere, `absent_over_time` would always fire. */
function tenantsOfRule(site: WithTenants, { tenant, expr }: Resolved<LogRecordingRule>): string[] {
  if (tenant !== undefined) return [tenant];
  const namespaces = selectorsIn(expr).map(
    (selector) => matchersOf(selector).find(({ label, operator }) => label === "namespace" && operator === "=")?.value,
  );
  return namespaces.length > 0 && namespaces.every((namespace) => namespace !== undefined)
    ? namespaces.map((namespace) => tenantOfNamespace(site, namespace))
    : tenantNames(site);
}

/** A tenant's rules. Each carries the tenant as a label, or two tenants would write over one series. */
export function ruleGroups(site: Resolved<LogsSite>, tenant: string): LokiRuleGroup[] {
  const here = (rule: Resolved<LogRecordingRule>): boolean => tenantsOfRule(site, rule).includes(tenant);
  const alerts = site.logs.alerts
    .filter(here)
    .map((alert) => (alert.for === "0s" ? { ...alert, for: undefined } : alert));
  const shipped = shippedLogAlerts(site.alerts, site.hub !== undefined).filter(
    ({ name }) => !alerts.some((own) => own.name === name),
  );
  const alerting = (alert: Resolved<LogAlert>): LokiRule => ({
    alert: alert.name,
    expr: alert.expr,
    for: alert.for && prometheusDuration(alert.for),
    labels: { severity: alert.severity ?? "warning", ...alert.labels, tenant },
    annotations: {
      summary: alert.summary ?? alert.name,
      ...(alert.description && { description: alert.description }),
      ...(alert.runbookUrl && { runbook_url: alert.runbookUrl }),
    },
  });
  const recording = ({ name, expr, labels }: Resolved<LogRecordingRule>): LokiRule => ({
    record: name,
    expr,
    labels: { ...labels, tenant },
  });
  return [
    // These read every line of the tenant, so they run half as often.
    { name: "log-health", interval: "2m", rules: shipped.map(alerting) },
    { name: "log-alerts", rules: alerts.map(alerting) },
    { name: "log-metrics", rules: site.logs.recordingRules.filter(here).map(recording) },
  ].filter(({ rules }) => rules.length > 0);
}

export const hasLogRules = ({ alerts, logs }: LogsSite): boolean =>
  enabledLogAlerts(alerts).length + logs.alerts.length + logs.recordingRules.length > 0;

const RULE_OPTIONS = [
  "alerts.overrides",
  "alerts.runbookBaseUrl",
  "alerts.grafanaUrl",
  "logs.alerts",
  "logs.recordingRules",
];

/** Each tenant's rules are a ConfigMap, and not chart values: Helm's `tpl` would erase the `{{ $labels }}` in annotations. */
export function makeRuleFiles({ name, site, opts }: PartContext<LogsSite> & BuildContext): void {
  // Without Prometheus and Alertmanager, a rule's result has nowhere to go.
  if (!collects(site, "metrics")) return;
  for (const tenant of tenantNames(site)) {
    const groups = deriveFrom(site, RULE_OPTIONS, (known) => ruleGroups(known, tenant));
    const rules = logRuleConfigMap(`loki-rules-${tenant}`, groups, tenant);
    new k8s.core.v1.ConfigMap(`${name}-${rules.metadata.name}`, rules, opts);
  }
}
