// Mistakes in a team's own objects, each with its corrected twin. The labels are model-labelled.
import { mergeValues } from "../../lib/values";

const object = (apiVersion: string, kind: string, name: string, rest: object, metadata = {}) => ({
  apiVersion,
  kind,
  metadata: { name, namespace: "shop", ...metadata },
  ...rest,
});
const custom = (kind: string, spec: object) =>
  object(`monitoring.coreos.com/${kind === "AlertmanagerConfig" ? "v1alpha1" : "v1"}`, kind, "payments", { spec });

const labels = { app: "payments" };
const ports = [{ name: "metrics", containerPort: 9464 }];
const requests = { requests: { cpu: "50m", memory: "64Mi" } };

const deployment = (container = {}, spec = {}) =>
  object("apps/v1", "Deployment", "payments", {
    spec: {
      selector: { matchLabels: labels },
      template: {
        metadata: { labels },
        spec: { containers: [{ name: "app", image: "example/payments:1", ports, resources: requests, ...container }] },
      },
      ...spec,
    },
  });
const service = (metadata: object = { labels }) =>
  object(
    "v1",
    "Service",
    "payments",
    { spec: { selector: labels, ports: [{ name: "metrics", port: 9464 }] } },
    metadata,
  );
const monitor = (spec = {}) =>
  custom("ServiceMonitor", { selector: { matchLabels: labels }, endpoints: [{ port: "metrics" }], ...spec });
const rule = (more = {}) =>
  custom("PrometheusRule", {
    groups: [
      {
        name: "payments",
        rules: [
          { alert: "Declined", expr: "sum by (namespace) (rate(payments_declined_total[5m])) > 1", for: "5m", ...more },
        ],
      },
    ],
  });
const routes = (receiver: string) =>
  custom("AlertmanagerConfig", {
    route: { receiver },
    receivers: [{ name: "chat", webhookConfigs: [{ url: "https://chat.example.com/hook" }] }],
  });
const dashboard = (change: (text: string) => string, metadata: object = { labels: { grafana_dashboard: "1" } }) => {
  const panel = {
    title: "Declined",
    datasource: { uid: "prometheus" },
    targets: [{ expr: "sum(rate(payments_total[5m]))" }],
  };
  const text = change(JSON.stringify({ uid: "payments", title: "Payments", panels: [panel] }));
  return object("v1", "ConfigMap", "payments-dashboard", { data: { "payments.json": text } }, metadata);
};
const logRules = (metadata = {}) => {
  const rules = [
    { alert: "Panics", expr: 'sum by (namespace) (count_over_time({namespace="shop"} |= "panic" [5m])) > 0' },
  ];
  const marks = mergeValues({ labels: { loki_rule: "1" } }, metadata);
  return object(
    "v1",
    "ConfigMap",
    "payments-logs",
    { data: { "rules.yaml": JSON.stringify({ groups: [{ name: "a", rules }] }) } },
    marks,
  );
};
const scaler = object("autoscaling/v2", "HorizontalPodAutoscaler", "payments", {
  spec: { scaleTargetRef: { apiVersion: "apps/v1", kind: "Deployment", name: "payments" }, maxReplicas: 5 },
});
const secret = object("v1", "Secret", "database", { stringData: { host: "db" } });
const reading = (key: string) =>
  deployment({ env: [{ name: "HOST", valueFrom: { secretKeyRef: { name: "database", key } } }] });
const sendingTo = (value: string) => deployment({ env: [{ name: "OTEL_EXPORTER_OTLP_ENDPOINT", value }] });
const policy = (from: object[]) =>
  object("networking.k8s.io/v1", "NetworkPolicy", "closed", { spec: { podSelector: {}, ingress: [{ from }] } });

const APP = [deployment(), service()];
const SAME = { podSelector: {} };
const MONITORING = { namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": "monitoring" } } };
const GATEWAY = "http://otel-gateway.monitoring.svc:4318";
const same = (text: string) => text;

export const TEAM_MISTAKES: [name: string, said: RegExp, wrong: object[], right: object[]][] = [
  ["an open bracket", /not valid PromQL/, [rule({ expr: "sum(rate(payments_declined_total[5m]) > 1" })], [rule()]],
  ["a duration in words", /five minutes|\bfor\b/, [rule({ for: "five minutes" })], [rule()]],
  ["an undefined receiver", /receiver "chta"/, [routes("chta")], [routes("chat")]],
  ["a misspelt field", /selectr/, [...APP, monitor({ selectr: {} })], [...APP, monitor()]],
  ["a dashboard cut short", /not a JSON object/, [dashboard((text) => text.slice(0, -9))], [dashboard(same)]],
  ["a dashboard with no label", /grafana_dashboard/, [dashboard(same, {})], [dashboard(same)]],
  [
    "another Grafana's data source",
    /P1809F/,
    [dashboard((text) => text.replace("prometheus", "P1809F"))],
    [dashboard(same)],
  ],
  ["labels on the pods alone", /matches no Service/, [deployment(), service({}), monitor()], [...APP, monitor()]],
  [
    "a monitor that looks elsewhere",
    /matches no Service in staging/,
    [...APP, monitor({ namespaceSelector: { matchNames: ["staging"] } })],
    [...APP, monitor({ namespaceSelector: { matchNames: ["shop"] } })],
  ],
  ["a port that is not there", /port http/, [...APP, monitor({ endpoints: [{ port: "http" }] })], [...APP, monitor()]],
  [
    "a timeout above the stack's interval",
    /scrapeTimeout 45s/,
    [...APP, monitor({ endpoints: [{ port: "metrics", scrapeTimeout: "45s" }] })],
    [...APP, monitor({ endpoints: [{ port: "metrics", scrapeTimeout: "45s", interval: "1m" }] })],
  ],
  [
    "a policy that shuts Prometheus out",
    /to shop\/payments on port 9464/,
    [...APP, monitor(), policy([SAME])],
    [...APP, monitor(), policy([SAME, MONITORING])],
  ],
  [
    "a call that the stack's policy blocks",
    /shop\/payments to monitoring\/tempo/,
    [sendingTo("http://tempo.monitoring.svc:4318")],
    [sendingTo(GATEWAY)],
  ],
  ["a misspelt gateway", /otel-gatway/, [sendingTo(GATEWAY.replace("gateway", "gatway"))], [sendingTo(GATEWAY)]],
  ["a key that the Secret lacks", /key hots/, [secret, reading("hots")], [secret, reading("host")]],
  [
    "replicas beside an autoscaler",
    /spec\.replicas/,
    [deployment({}, { replicas: 2 }), scaler],
    [deployment(), scaler],
  ],
  ["scaling on no request", /requests none/, [deployment({ resources: {} }), scaler], [deployment(), scaler]],
  ["log rules with no tenant", /No Loki ruler/, [logRules()], [logRules({ annotations: { loki_tenant: "default" } })]],
];
