// Stacks that state, between them, every setting. A test holds them to the schema.
import { EVERYTHING } from "../integration/aws/harness/everything";
import { asHub, asSpoke } from "./fleet";

const key = (name: string) => ({ secret: "mine", key: name });
const login = { secret: "login", usernameKey: "user", passwordKey: "pass" };
const limits = {
  ingestionRateMiB: 30,
  streamRateMiB: 7,
  maxStreams: 900,
  maxQuerySeries: 700,
  maxQueryLines: 800,
  queryParallelism: 9,
};
const ruleText = {
  for: "5m",
  severity: "critical",
  summary: "Long",
  description: "Very long",
  runbookUrl: "https://wiki.example.com/a",
  labels: { team: "shop" },
};
const matchers = { job: "shop", code: { not: "499", regex: "[245]..", notRegex: "3.." } };

const notifications = {
  receivers: [
    { name: "chat", severities: ["warning"], slack: { webhookUrl: "https://hooks.example.com/a", channel: "#ops" } },
    { name: "pager", pagerduty: { routingKey: "routing", url: "https://events.eu.example.com/v2/enqueue" } },
    { name: "teams", teams: { webhookUrl: "https://teams.example.com/a" } },
    { name: "hook", webhook: { url: "https://hook.example.com/a", bearerToken: "bearer" } },
    {
      name: "mail",
      email: {
        to: "a@example.com",
        from: "b@example.com",
        smarthost: "smtp.example.com:587",
        username: "b",
        password: "word",
        requireTls: false,
      },
    },
    ...EVERYTHING.notifications.receivers,
  ],
  defaultReceivers: ["chat", "pager"],
  routes: [
    {
      name: "shop",
      team: "shop",
      namespaces: ["shop-*"],
      labels: { tier: "web" },
      receivers: ["mail", "hook", "teams"],
    },
  ],
  grouping: { by: ["alertname"], wait: "10s", interval: "2m", repeat: "3h" },
  maintenance: [
    {
      name: "patching",
      weekdays: ["saturday"],
      start: "22:00",
      end: "02:00",
      timeZone: "Europe/Berlin",
      routes: ["shop"],
    },
    { name: "move", start: "2031-01-01 10:00", end: "2031-01-02 10:00" },
  ],
  deadMansSwitch: { url: "https://alive.example.com/a", bearerToken: "bearer", interval: "2m" },
};

const grafana = {
  diskGiB: 5,
  url: "https://grafana.example.com/x",
  loadBalancer: {
    scheme: "public",
    certificateArn: "arn:aws:acm:us-west-2:123456789012:certificate/abc",
    hostname: "grafana.example.com",
    sourceRanges: ["203.0.113.0/24"],
  },
  dashboards: [{ id: 1860, revision: 37, dataSources: { DS_METRICS: "prometheus" } }],
  signOn: {
    name: "Okta",
    clientId: "grafana",
    clientSecret: key("client"),
    authUrl: "https://id.example.com/auth",
    tokenUrl: "https://id.example.com/exchange",
    apiUrl: "https://id.example.com/me",
    scopes: ["openid", "groups"],
    groupsClaim: "teams",
    roles: { admin: ["platform"], editor: ["dev"], viewer: ["all"] },
    refreshTokens: true,
  },
  dataSources: [
    { name: "CloudWatch", type: "cloudwatch", jsonData: { assumeRoleArn: "arn:aws:iam::123456789012:role/read" } },
    {
      name: "Archive",
      uid: "archive",
      type: "prometheus",
      url: "https://metrics.example.com/$x",
      user: "a",
      basicAuthUser: "b",
      jsonData: { note: "{{ a }}" },
      secureJsonData: { basicAuthPassword: key("archive") },
    },
  ],
};

const logs = {
  enabled: true,
  mode: "simple-scalable",
  diskGiB: 44,
  events: true,
  limits,
  tenants: [
    {
      name: "shop",
      namespaces: ["shop-*"],
      retention: "14d",
      retentionRules: [{ selector: '{app="a"}', period: "60d" }],
      limits,
    },
  ],
  retentionRules: [{ selector: '{namespace="audit"}', period: "90d" }],
  alerts: [{ name: "Declined", expr: 'sum(rate({namespace="shop-a"} |= "no" [5m])) > 1', tenant: "shop", ...ruleText }],
  recordingRules: [
    { name: "app:lines", expr: 'sum(rate({namespace="shop-a"}[1m]))', labels: { team: "shop" }, tenant: "default" },
  ],
  formats: [{ namespace: "legacy", field: "sev", names: { "3": "error" } }, { pattern: "^(?P<level>\\w+)" }],
  mask: ["\\d{9}"],
  maskDefaults: false,
  drop: [{ namespace: "preview-*", level: "debug", pattern: "GET /healthz" }, { level: ["trace"] }],
  export: [
    ...EVERYTHING.logs.export,
    {
      name: "search",
      type: "elasticsearch",
      endpoint: "https://search.example.com:9200/",
      namespaces: ["shop"],
      index: "mine",
      basicAuth: login,
      headers: { "X-Team": key("team") },
      ca: key("ca"),
      dataSource: true,
    },
    { name: "vendor", type: "otlp", protocol: "http", endpoint: "https://otlp.example.com/v1/logs" },
  ],
};

const whole = {
  ...EVERYTHING,
  size: "large",
  tier: "prod",
  environment: "live",
  retention: { metrics: "20d", logs: "40d", traces: "10d" },
  install: {
    metricsServer: true,
    metricsAdapter: true,
    pushgateway: true,
    crdUpgrades: true,
    ebsDriver: true,
    externalMetrics: true,
    podIdentity: true,
  },
  instrumentation: {
    enabled: true,
    images: {
      java: "example/java:1",
      python: "example/python:1",
      nodejs: "example/node:1",
      dotnet: "example/dotnet:1",
    },
  },
  awsMetrics: { ...EVERYTHING.awsMetrics, tags: { team: "shop" }, interval: "5m" },
  metrics: {
    ...EVERYTHING.metrics,
    enabled: true,
    diskGiB: 200,
    annotatedPods: true,
    controlPlane: true,
    sampleLimit: 6_000_000,
    otlpSampleLimit: 70_000,
    countSeries: true,
    drop: [{ metric: "debug_.*", job: "shop/cart", namespace: "shop", label: "user_id", splitsSeries: true }],
    longTerm: { retention: "365d", resolutions: { raw: "30d", "5m": "90d", "1h": "365d" }, diskGiB: 99 },
  },
  logs,
  traces: {
    enabled: true,
    diskGiB: 33,
    maxOperations: 77,
    sampling: { mode: "tail", slowerThan: "2s", percentage: 5, decisionWait: "20s" },
    export: [
      {
        name: "vendor",
        endpoint: "https://otlp.example.com",
        protocol: "grpc",
        headers: { "x-key": key("vendor") },
        ca: key("ca"),
      },
    ],
  },
  gateway: { diskGiB: 25 },
  alerts: {
    runbookBaseUrl: "https://wiki.example.com/runbooks",
    overrides: {
      KubePodCrashLooping: { for: "5m", severity: "critical" },
      HighLogErrorRate: { threshold: 0.3, for: "20m", severity: "critical" },
      KubeJobFailed: { enabled: false },
    },
    rules: [
      { alert: "QueueLong", expr: "queue_length > 1000", ...ruleText },
      { record: "queue:sum", expr: "sum(queue_length)", labels: { a: "b" } },
    ],
  },
  notifications,
  grafana,
  probes: [
    {
      name: "shop",
      url: "https://shop.example.com/",
      statusCodes: [200],
      ca: key("ca"),
      timeout: "5s",
      namespace: "shop",
      team: "shop",
    },
    { name: "db", tcp: "db.example.com:5432", tls: true },
  ],
  slos: [
    {
      name: "up",
      service: "shop",
      namespace: "shop",
      objective: 99.9,
      window: "7d",
      team: "shop",
      matchers,
      counter: {
        name: "requests_total",
        errors: { code: { regex: "5..", not: "501", notRegex: "50[23]" } },
        errorCounter: "errors_total",
      },
    },
    {
      name: "fast",
      service: "shop",
      namespace: "shop",
      objective: 99,
      latency: "250ms",
      matchers,
      histogram: { name: "request_seconds", unit: "seconds" },
    },
    { name: "seen", service: "shop", namespace: "shop", objective: 99, probe: "shop" },
  ],
  autoscalers: [
    {
      deployment: "api",
      namespace: "shop",
      minReplicas: 2,
      maxReplicas: 9,
      cpu: 70,
      memory: 80,
      stabilization: { up: "30s", down: "10m" },
      metrics: [
        { name: "rps", rate: "requests_total", target: 10, window: "3m", matchers },
        { name: "queue", gauge: "queue_length", target: 10 },
        { name: "jobs", queue: "jobs.fifo", target: 5 },
        { name: "lag", query: "max(lag_seconds)", target: 5 },
        { name: "p95_ms", logField: ["http", "ms"], quantile: 0.9, app: "api", container: "main", target: 200 },
      ],
    },
  ],
  mirrors: { charts: "oci://registry.example.com/charts", images: "registry.example.com/mirror" },
  helm: { timeout: "20m", rollBack: false },
  helmValues: {
    loki: { write: { podAnnotations: { team: "platform" }, replicas: 4 } },
    "kube-prometheus-stack": {
      prometheus: { prometheusSpec: { replicas: 3, "enableFeatures+": ["memory-snapshot-on-shutdown"] } },
    },
    "cluster-autoscaler": { extraArgs: { v: 4 } },
  },
  demo: { enabled: true },
};

const adopted = {
  notifications: {
    receivers: [
      { name: "chat", slack: { webhookUrl: key("slack") } },
      { name: "pager", pagerduty: { routingKey: key("pager") } },
      { name: "teams", teams: { webhookUrl: key("teams") } },
      { name: "hook", webhook: { url: key("hook"), bearerToken: key("token") } },
      {
        name: "mail",
        email: {
          to: "a@example.com",
          from: "b@example.com",
          smarthost: "smtp.example.com:587",
          username: "b",
          password: key("mail"),
        },
      },
      ...EVERYTHING.notifications.receivers,
    ],
    deadMansSwitch: { url: key("alive"), bearerToken: key("token") },
  },
  install: { externalMetrics: false, kedaNamespace: "scaling" },
  existing: {
    network: {
      vpcId: "vpc-0123456789abcdef0",
      privateSubnets: [
        { id: "subnet-0123456789abcdef0", zone: "us-west-2a" },
        { id: "subnet-0123456789abcdef1", zone: "us-west-2b" },
      ],
    },
    cluster: {
      name: "shared",
      oidcProviderArn: "arn:aws:iam::123456789012:oidc-provider/oidc.example.com/id/A",
      storageClass: "fast",
      fargate: true,
      compute: "karpenter",
    },
    buckets: { loki: "my-logs", tempo: "my-traces", thanos: "my-metrics" },
  },
  metrics: {
    longTerm: { retention: "30d" },
    remoteWrite: {
      url: "https://mimir.example.com/push",
      basicAuth: { secretName: "mimir", usernameKey: "u", passwordKey: "p" },
      tenant: "one",
      cluster: "two",
      replicaLabel: "replica",
    },
  },
  traces: {
    mode: "distributed",
    kafka: { address: "kafka.kafka.svc:9092", topic: "1.10", partitions: 2, sasl: login },
    sampling: { mode: "rate-limit", spansPerSecond: 100 },
  },
  grafana: {
    loadBalancer: { scheme: "internal", hostname: "grafana.example.com" },
    database: {
      host: "db.example.com",
      name: "g",
      user: "u",
      password: key("db"),
      sslMode: "verify-full",
      replicas: 3,
    },
  },
};

const local = {
  local: { context: "kind-kind", storageClass: "standard" },
  metrics: {
    longTerm: { retention: "30d", diskGiB: 3 },
    remoteWrite: { url: "https://mimir.example.com/push", bearerToken: { secretName: "mimir", key: "k" } },
  },
  traces: { sampling: { mode: "percentage", percentage: 10 } },
};

const hub = asHub(
  {
    privateLink: true,
    sourceRanges: ["10.0.0.0/8"],
    credentials: [1, 2],
    diskGiB: 30,
    tenants: { "prod-us": ["shop"] },
  },
  { logs: { tenants: [{ name: "shop", namespaces: ["shop"] }] } },
);

const spoke = asSpoke({
  credentials: [2],
  hub: { host: "hub.example.com", grafanaUrl: "https://grafana.example.com/" },
});

const joined = { local: { context: "kind-kind" }, ...asSpoke({ host: "hub.example.com" }) };

export const EVERY_SETTING: Record<string, any> = { whole, adopted, local, hub, spoke, joined };
