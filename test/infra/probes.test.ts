import { expect, test } from "vitest";
import { all, one, plan, release } from "../support/plans";

const shop = (more = {}) => ({ name: "shop", url: "https://shop.example.com/", ...more });
const slo = (more = {}) => ({
  name: "up",
  service: "shop",
  namespace: "shop",
  objective: 99.9,
  probe: "shop",
  ...more,
});

test("only monitoring may call the prober, and the prober may not call the stores", async () => {
  const { podSelector, ingress } = one(await plan("dev", { probes: [shop()] }), "NetworkPolicy", "stores").inputs.spec;
  expect(podSelector.matchExpressions[0].values).toContain("prometheus-blackbox-exporter");
  expect(ingress).toMatchObject([
    {
      from: [{ podSelector: { matchExpressions: [{ operator: "NotIn", values: ["prometheus-blackbox-exporter"] }] } }],
    },
  ]);
});

test("a stack without probes has nothing of them", async () => {
  expect(JSON.stringify(await plan("dev"))).not.toMatch(/blackbox|ProbeFailing/);
});

test("an SLO on a probe needs no traces", async () => {
  const planned = await plan("dev", { probes: [shop()], slos: [slo()], traces: { enabled: false } });
  expect(all(planned, "Probe")).toHaveLength(1);
  expect(planned.violations).toEqual([]);
});

test.each([
  [{ probes: [shop({ url: "shop.example.com" })] }, /is not an HTTP address/],
  [{ probes: [shop({ url: "https://a:hunter2@shop.example.com" })] }, /\[secret\].* holds credentials/],
  [{ probes: [shop({ tcp: "db:5432" })] }, /needs exactly one of url, tcp/],
  [{ probes: [shop({ timeout: "1m" })] }, /is not less than 30s/],
  [{ probes: [shop({ tls: true })] }, /is for tcp/],
  [{ probes: [shop(), shop()] }, /already in the list/],
  [{ probes: [shop()], metrics: { enabled: false } }, /probes .*needs Prometheus/],
  [{ slos: [slo()] }, /is not the name of one of the stack's probes/],
  [{ probes: [shop()], slos: [slo({ latency: "250ms" })] }, /measures availability alone/],
])("%j is refused", (settings, message) => expect(plan("dev", settings)).rejects.toThrow(message));

test.each([
  [{}, true],
  [{ logs: { events: false } }, false],
  [{ logs: { enabled: false } }, false],
  [{ helmValues: { "otel-gateway": { alternateConfig: { service: { "extensions+": ["pprof"] } } } } }, true],
  [{ helmValues: { "otel-gateway": { alternateConfig: { service: { extensions: ["health_check"] } } } } }, false],
])("with %j, the gateway reads events and may: %s", async (settings, reads) => {
  const planned = await plan("dev", settings);
  const { receivers, service } = release(planned, "otel-gateway").inputs.values.alternateConfig;
  const hasRole = all(planned, "ClusterRole").some(({ name }) => name.endsWith("otel-gateway-events"));
  expect(["k8s_objects" in receivers, service.extensions.includes("k8s_leader_elector"), hasRole]).toEqual([
    reads,
    reads,
    reads,
  ]);
});
