import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { dashboardConfigMap, logRuleConfigMap, Slo } from "eks-observability";

const DECLINED = {
  alert: "PaymentsDeclined",
  // An alert reaches the team's route only if it keeps the label namespace.
  expr: 'sum by (namespace) (rate(payments_declined_total{namespace="shop"}[5m])) > 1',
  for: "10m",
  labels: { severity: "critical" },
  annotations: { summary: "More than one payment a second is declined." },
};

const PANICS = {
  alert: "CheckoutPanics",
  expr: 'sum by (namespace) (count_over_time({namespace="shop"} |= "panic" [5m])) > 0',
  labels: { severity: "warning" },
  annotations: { summary: "The shop's logs show a panic." },
};

/** As Grafana exports one. */
const DASHBOARD = {
  uid: "shop-payments",
  title: "Payments",
  panels: [
    {
      type: "timeseries",
      title: "Declined a second",
      gridPos: { x: 0, y: 0, w: 24, h: 8 },
      datasource: { type: "prometheus", uid: "prometheus" },
      targets: [{ refId: "A", expr: 'sum(rate(payments_declined_total{namespace="shop"}[$__rate_interval]))' }],
    },
  ],
};

/** The team's scrape, alerts, objective, route and dashboard. */
export function monitoring(namespace: string, pods: Record<string, string>, provider: k8s.Provider): void {
  const custom = (version: string, kind: string, spec: object): k8s.apiextensions.CustomResource =>
    new k8s.apiextensions.CustomResource(
      "checkout",
      { apiVersion: `monitoring.coreos.com/${version}`, kind, metadata: { name: "checkout", namespace }, spec },
      { provider },
    );

  custom("v1", "PodMonitor", { selector: { matchLabels: pods }, podMetricsEndpoints: [{ port: "metrics" }] });
  custom("v1", "PrometheusRule", { groups: [{ name: "payments", rules: [DECLINED] }] });
  new Slo(
    "checkout-availability",
    { service: "checkout", namespace, ruleNamespace: namespace, objective: 99.9, retention: "30d" },
    { providers: [provider] },
  );

  const logRules = logRuleConfigMap("checkout-logs", [{ name: "checkout", rules: [PANICS] }], "default", namespace);
  new k8s.core.v1.ConfigMap("log-rules", logRules, { provider });
  new k8s.core.v1.ConfigMap("dashboard", dashboardConfigMap("payments", DASHBOARD, { namespace, folder: "Shop" }), {
    provider,
  });

  const stringData = { url: new pulumi.Config("shop").requireSecret("slackWebhook") };
  const slack = new k8s.core.v1.Secret("slack", { metadata: { name: "slack", namespace }, stringData }, { provider });
  custom("v1alpha1", "AlertmanagerConfig", {
    route: { receiver: "shop-chat", groupBy: ["alertname"] },
    receivers: [{ name: "shop-chat", slackConfigs: [{ apiURL: { name: slack.metadata.name, key: "url" } }] }],
  });
}
