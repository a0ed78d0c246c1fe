// The real gateway, two real Prometheus servers and the real Alertmanager, on loopback. Loki, Tempo, Grafana and the
// Kubernetes API are stand-ins that answer only what `smoke` asks, in the shapes that their documentation gives.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { stringify } from "yaml";
import { tempFile } from "../../support/files";
import { mountRendered, startInboxes } from "../pipeline/notifications-rig";
import { gatewayOf, PROMETHEUS_HOST, startGateway } from "../pipeline/traces-support";
import { startAlertmanager } from "../support/alertmanager";
import { freePort, stopLater, until } from "../support/processes";
import { startPrometheus } from "../support/prometheus";
import { startLogSink, startTraceSink } from "../support/sinks";

export const PASSWORD = "stand-in-password";
export const AUTHORIZATION = `Basic ${Buffer.from(`admin:${PASSWORD}`).toString("base64")}`;

type Answer = [status: number, body?: unknown];

export async function serve(answer: (url: URL, request: IncomingMessage) => Answer | Promise<Answer>) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const server = createServer(async (request, response) => {
    const [status, body = ""] = await answer(new URL(request.url!, url), request);
    const text = typeof body === "string";
    response.writeHead(status, { "content-type": text ? "text/plain" : "application/json" });
    response.end(text ? body : JSON.stringify(body));
  }).listen(port, "127.0.0.1");
  await once(server, "listening");
  stopLater(() => new Promise((closed) => server.close(closed).closeAllConnections()));
  return { port, url };
}

/** Passes POSTs on to `target`, unless the way is cut. */
const relay = (target: string, cut: () => boolean) =>
  serve(async ({ pathname }, request) => {
    const names = ["content-type", "content-encoding"].filter((name) => request.headers[name]);
    const headers = Object.fromEntries(names.map((name) => [name, String(request.headers[name])]));
    const body = await buffer(request).catch(() => undefined);
    if (cut()) return [404];
    return [(await fetch(target + pathname, { method: "POST", headers, body }).catch(() => ({ status: 502 }))).status];
  });

const pod = (namespace: string, name: string, nodeName: string) => ({
  metadata: { namespace, name },
  spec: { nodeName, containers: [{ name: "main" }] },
});

const PODS = [
  pod("monitoring", "otel-agent-x7k2p", "ec2"),
  pod("monitoring", "fargate-logs-0", "ec2"),
  pod("monitoring", "loki-0", "ec2"),
  pod("shop", "api-0", "fargate"),
];
const NODES = [
  { metadata: { name: "ec2" } },
  { metadata: { name: "fargate", labels: { "eks.amazonaws.com/compute-type": "fargate" } } },
];

type Faults = Set<string>;

function lokiStandIn(faults: Faults, records: any[]) {
  return serve(({ pathname, searchParams }, { headers }) => {
    if (pathname === "/ready") return faults.has("loki unready") ? [503, "Ingester not ready"] : [200, "ready"];
    if (pathname !== "/loki/api/v1/query_range") return [404];
    if (!headers["x-scope-orgid"]) return [401, "no org id"];
    if (faults.has("loki errors")) return [500, "AccessDenied at https://user:hunter2@s3.test/chunk?Signature=hunter2"];
    const { query, start, end } = Object.fromEntries(searchParams) as any;
    // What the two collectors of pod logs would have delivered.
    const podLines = PODS.map(({ metadata, spec }) => ({
      tenant: metadata.namespace === "shop" && faults.has("shop has a tenant") ? "shop" : "default",
      resource: {
        namespace: metadata.namespace,
        pod: metadata.name,
        container: "main",
        // The pod's SDK goes on sending when its printed lines are lost.
        ...(faults.has(`no ${spec.nodeName} lines`) && { "scope.name": "app.logger" }),
      },
      body: "a line",
      timeUnixNano: `${Date.now() - 5000}000000`,
    }));
    const event = { ...podLines[0], resource: { namespace: "monitoring", app: "kubernetes-events" } };
    const filters = [...query.matchAll(/(\w+|\|)(=~|=) ?("(?:[^"\\]|\\.)*")/g)];
    const matches = ({ resource, body }: any) =>
      filters.every(([, label, operator, quoted]) => {
        const [wanted, value] = [JSON.parse(quoted), resource[label.replace("_", ".")] ?? ""];
        if (label === "|") return body.includes(wanted);
        return operator === "=" ? value === wanted : new RegExp(`^(?:${wanted})$`).test(value);
      });
    const result = [...records, ...podLines, ...(faults.has("no events") ? [] : [event])]
      .filter(({ tenant }) => tenant === headers["x-scope-orgid"])
      .filter(({ timeUnixNano }) => BigInt(start) <= BigInt(timeUnixNano) && BigInt(timeUnixNano) < BigInt(end))
      .filter(matches)
      .map(({ resource, timeUnixNano, body }) => ({ stream: resource, values: [[timeUnixNano, body]] }));
    return [200, { status: "success", data: { resultType: "streams", result } }];
  });
}

function tempoStandIn(faults: Faults, received: any[]) {
  return serve(({ pathname }) => {
    if (pathname === "/ready") return faults.has("tempo unready") ? [503, "not ready"] : [200, "ready"];
    const spans = received
      .filter(({ traceId }) => pathname === `/api/v2/traces/${traceId}`)
      .map(({ name, attributes }) => ({
        name,
        attributes: Object.entries(attributes).map(([key, stringValue]) => ({ key, value: { stringValue } })),
      }));
    if (spans.length > 0) return [200, { trace: { resourceSpans: [{ scopeSpans: [{ spans }] }] } }];
    return faults.has("tempo says 404") ? [404] : [200, { trace: {}, metrics: {} }];
  });
}

function grafanaStandIn(faults: Faults) {
  return serve(({ pathname }, { headers }) => {
    if (headers.authorization !== AUTHORIZATION || faults.has("password changed"))
      return [401, { message: "Invalid username or password" }];
    const names = ["Prometheus", "Alertmanager", "Loki", "Tempo"].filter((name) => !faults.has(`no ${name} source`));
    const sources = names.map((name) => ({ name, uid: name.toLowerCase(), type: name.toLowerCase() }));
    if (pathname === "/api/datasources") return [200, sources];
    if (pathname === "/api/frontend/settings")
      return [200, { oauth: faults.has("no sign-on") ? {} : { generic_oauth: { name: "SSO" } } }];
    const source = sources.find(({ uid }) => pathname.includes(`/uid/${uid}/`));
    if (!source) return [404, { message: "Data source not found" }];
    const cut = faults.has(`grafana to ${source.name}`);
    if (pathname === "/api/datasources/proxy/uid/alertmanager/api/v2/status") return cut ? [502] : [200, {}];
    if (!pathname.endsWith("/health")) return [404];
    if (source.type === "alertmanager") return [500, { messageId: "plugin.unavailable", statusCode: 500 }];
    return cut ? [400, { status: "ERROR", message: `refused ${AUTHORIZATION}` }] : [200, { status: "OK" }];
  });
}

function kubernetesStandIn(faults: Faults) {
  return serve(({ pathname }) => {
    if (faults.has("kubernetes")) return [503, { kind: "Status", message: "unavailable" }];
    if (pathname === "/version") return [200, { major: "1" }];
    if (pathname === "/api/v1/namespaces/monitoring/secrets")
      return [200, { items: [{ metadata: { labels: { name: "loki", version: "1", status: "deployed" } } }] }];
    if (pathname === "/api/v1/namespaces/kube-system/secrets")
      return [200, { items: [{ metadata: { labels: { name: "metrics-server", version: "1", status: "deployed" } } }] }];
    if (pathname === "/api/v1/events") return [200, { items: faults.has("quiet cluster") ? [] : [{}] }];
    if (pathname === "/api/v1/nodes") return [200, { items: NODES }];
    if (pathname === "/api/v1/pods")
      return [200, { items: PODS.filter(({ metadata }) => !faults.has(`no ${metadata.name}`)) }];
    if (pathname === "/api/v1/namespaces/shop/pods/api-0/log") return [200, faults.has("quiet pod") ? "" : "a line\n"];
    if (pathname !== "/apis/custom.metrics.k8s.io/v1beta1") return [404, { kind: "Status", message: "not found" }];
    return faults.has("adapter") ? [503, "service unavailable"] : [200, { kind: "APIResourceList", resources: [] }];
  });
}

const RULES = [
  // Held back until Prometheus has found Alertmanager. Sent before that, it would be lost and not repeated for a minute.
  { alert: "Watchdog", expr: "sum(max_over_time(whole[1h])) > 0", labels: { severity: "none" } },
  // Fails once the page has two series of `part`.
  { record: "joined", expr: "whole * on () part" },
];

/** Add a name to `faults` to break something. The gateway keeps only 0.01% of traces, and a receiver takes every severity. */
export async function startRig() {
  const faults: Faults = new Set();
  const [logSink, traceSink, inboxes] = [await startLogSink(), await startTraceSink(), await startInboxes()];
  const [rendered, mounted] = await Promise.all([
    gatewayOf("dev", { sampling: { mode: "percentage", percentage: 0.01 } }, { size: "large" }),
    mountRendered((secret) => ({
      receivers: [
        {
          name: "everything",
          severities: ["critical", "warning", "info"],
          webhook: { url: secret(`http://${inboxes.host}/hook`) },
        },
      ],
      grouping: { wait: "1s", by: ["alertname", "smoke_run"] },
    })),
  ]);
  const alertmanager = await startAlertmanager(mounted.config);
  const toAlertmanager = await relay(alertmanager.url, () => faults.has("prometheus to alertmanager"));
  let connected = false;
  const page = await serve(() =>
    faults.has("target")
      ? [500]
      : [200, `whole ${Number(connected)}\npart{n="1"} 1\n${faults.has("rule") ? 'part{n="2"} 1\n' : ""}`],
  );
  const at = ({ port }: { port: number }) => ({ static_configs: [{ targets: [`127.0.0.1:${port}`] }] });
  const config = {
    global: { scrape_interval: "1s", evaluation_interval: "500ms" },
    rule_files: [tempFile("rules.yaml", stringify({ groups: [{ name: "rig", rules: RULES }] }))],
    alerting: { alertmanagers: [at(toAlertmanager)] },
    scrape_configs: [{ job_name: "page", fallback_scrape_protocol: "PrometheusText0.0.4", ...at(page) }],
  };
  const prometheus = [
    await startPrometheus(mounted.prometheus, config),
    await startPrometheus(mounted.prometheus, config),
  ];
  const toSecond = await relay(prometheus[1]!.url, () => faults.has("gateway to second prometheus"));
  const gateway = await startGateway(rendered, {
    peers: {
      loki: logSink.port,
      tempo: traceSink.port,
      [`${PROMETHEUS_HOST}-0`]: prometheus[0]!.port,
      [`${PROMETHEUS_HOST}-1`]: toSecond.port,
    },
  });
  for (const { api } of prometheus)
    await until("Alertmanager to be found", async () => (await api("alertmanagers")).activeAlertmanagers.length);
  connected = true;
  const urls = {
    gateway: [`http://127.0.0.1:${gateway.forwarded(4318)}`],
    prometheus: prometheus.map(({ url }) => url),
    alertmanager: [alertmanager.url],
    loki: [(await lokiStandIn(faults, logSink.records)).url],
    tempo: [(await tempoStandIn(faults, traceSink.spans)).url],
    grafana: [(await grafanaStandIn(faults)).url],
    kubernetes: [(await kubernetesStandIn(faults)).url],
  };
  return { faults, urls, logSink, traceSink, inboxes, prometheus, alertmanager };
}
