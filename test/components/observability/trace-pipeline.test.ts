import { describe, expect, test } from "vitest";
import { gatewayValues } from "../../../components/observability/collectors/gateway";
import { plan } from "../../support/plans";
import { site } from "../../support/site";

const values = (size: any, traces: any = {}, override?: any): any =>
  gatewayValues(site({ size, traces, helmValues: { "otel-gateway": override } }));

describe("the hop between replicas", () => {
  test("one replica has none", () => {
    expect(JSON.stringify(values("small", { sampling: { mode: "tail" } }))).not.toMatch(/load_balancing|peers/);
  });

  test.each([
    [{ mode: "all" }, "forward/received"],
    [{ mode: "percentage", percentage: 5 }, "forward/received"],
    [{ mode: "rate-limit", spansPerSecond: 5 }, "otlp/peers"],
    [{ mode: "tail" }, "otlp/peers"],
  ])("%j stores from %s, and pods are looked up before it", (sampling, source) => {
    const { pipelines } = values("large", { sampling }).alternateConfig.service;
    expect(pipelines["traces/store"].receivers).toEqual([source]);
    expect(pipelines["traces/service-graph"].receivers).toEqual(["otlp/peers"]);
    expect(pipelines.traces.processors).toContain("k8s_attributes");
    expect(pipelines["traces/store"].processors).not.toContain("k8s_attributes");
  });

  test.each([
    ["small", undefined, 600],
    ["large", undefined, 200],
    ["small", { replicaCount: 4 }, 150],
    ["small", { autoscaling: { enabled: true, maxReplicas: 6 } }, 100],
  ])("size %s with %j gives each replica %i of 600 spans a second", (size, override, share) => {
    const { alternateConfig, extraManifests } = values(
      size,
      { sampling: { mode: "rate-limit", spansPerSecond: 600 } },
      override,
    );
    expect(alternateConfig.processors.tail_sampling.policies[0].rate_limiting.spans_per_second).toBe(share);
    expect(extraManifests?.[0].spec.clusterIP).toBe(share < 600 ? "None" : undefined);
  });
});

const to = (target: any) => ({ export: [{ name: "own", endpoint: "https://otlp.example.com", ...target }] });

test.each([
  [{ sampling: { mode: "some" } }, /needs a mode of all, percentage/],
  [{ sampling: { mode: "percentage" } }, /percentage is missing/],
  [{ sampling: { mode: "percentage", percentage: 101 } }, /at most 100/],
  [{ sampling: { mode: "all", percentage: 5 } }, /not a known key/],
  [{ sampling: { mode: "tail", slowerThan: "1m" } }, /Raise decisionWait/],
  [to({ endpoint: "jaeger:4317" }), /not an http or https URL/],
  [to({ endpoint: "https://otlp.example.com/v1/traces" }), /protocol: http/],
  [to({ endpoint: "https://me:hunter2@otlp.example.com" }), /Take the user or query out/],
  [to({ headers: { authorization: "Bearer hunter2" } }), /stays in a Secret/],
])("refuses %j, and prints no credential", async (traces, message) => {
  const error = String(await plan("dev", { traces }).catch((thrown) => thrown));
  expect(error).toMatch(message);
  expect(error).not.toContain("hunter2");
});

test("the service graph knows a database by either generation of its attributes", () => {
  const { database_name_attributes, virtual_node_peer_attributes } =
    values("small").alternateConfig.connectors.service_graph;
  expect(database_name_attributes).toEqual(["db.namespace", "db.name"]);
  expect(virtual_node_peer_attributes).toEqual(expect.arrayContaining(["peer.service", "db.system.name", "db.system"]));
});
