import { describe, expect, it } from "vitest";
import { addresses, networkPolicies, receivers } from "../../../proof/check/rules/traffic";
import { skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";

const found = async (settings: object, stack = "dev") =>
  (await findingsOf([addresses, receivers, networkPolicies], settings, stack)).map(
    ({ level, check, message }) => `${level} ${check}: ${message}`,
  );
const metrics = (values: object) => ({ "kube-prometheus-stack": values });
const prometheus = (prometheusSpec: object) => metrics({ prometheus: { prometheusSpec } });
const exporters = (exporters: object) => ({ "otel-gateway": { alternateConfig: { exporters } } });
const sources = (...urls: string[]) =>
  metrics({
    grafana: { additionalDataSources: urls.map((url, index) => ({ name: `s${index}`, type: "prometheus", url })) },
  });
const policy = (spec: object) =>
  metrics({
    extraManifests: [{ apiVersion: "networking.k8s.io/v1", kind: "NetworkPolicy", metadata: { name: "own" }, spec }],
  });

describe.skipIf(skippingCharts)("traffic", () => {
  it.each([
    ["dev", "monolithic"],
    ["staging", "simple-scalable"],
    ["prod", "distributed"],
  ])("passes %s with %s logs", async (stack, mode) => {
    expect(await found({ logs: { mode } }, stack)).toEqual([]);
  });

  it("passes outside hosts, declared Services, idle exporters and an open policy", async () => {
    const helmValues = {
      ...sources(
        "https://example.com",
        "http://localhost:3000",
        "http://mimir.mine:80",
        "http://prometheus-operated:9090",
      ),
      ...exporters({ "otlp_grpc/idle": { endpoint: "gone:4317" } }),
      tempo: { networkPolicy: { enabled: false } },
    };
    expect(await found({ helmValues, external: { services: ["mine/mimir"] } })).toEqual([]);
    expect(await found({ helmValues: policy({ podSelector: {}, egress: [{}], ingress: [{}] }) })).toEqual([]);
  });

  it.each([
    [
      /error addresses.*does not exist.*error addresses.*uses a port.*warning addresses/s,
      sources("http://prometheus:9090", "http://tempo", "http://a.other.svc"),
    ],
    [/does not take prometheus queries/, sources("http://tempo:3200")],
    [/receiver for remote write off/, prometheus({ enableRemoteWriteReceiver: false })],
    [/at \/p\/api\/v1\/write/, prometheus({ routePrefix: "/p" })],
    [/but not to prometheus-.*-1|each gets only a part/, prometheus({ replicas: 2 })],
    [/takes OTLP HTTP on port 4318/, exporters({ "otlp_grpc/tempo": { endpoint: "tempo:4318" } })],
    [/is sent TLS/, exporters({ "otlp_grpc/tempo": { tls: { insecure: false } } })],
    [/Tempo requires a tenant/, { tempo: { tempo: { multitenancyEnabled: true } } }],
    [/egress.*to S3 and STS/, { loki: { networkPolicy: { enabled: true } } }],
    [/to the API server/, policy({ podSelector: {}, egress: [{ to: [{ namespaceSelector: {} }] }] })],
    [/structured metadata/, { loki: { loki: { limits_config: { allow_structured_metadata: false } } } }],
    [/error network-policies.*egress.*to DNS/, policy({ podSelector: {}, policyTypes: ["Egress"] })],
    [
      /error network-policies.*ingress.*grafana/,
      policy({ podSelector: { matchLabels: { "app.kubernetes.io/name": "grafana" } } }),
    ],
  ])("finds %s", async (expected, helmValues) => {
    expect((await found({ helmValues })).join("\n")).toMatch(expected);
  });
});
