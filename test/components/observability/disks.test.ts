import { expect, test } from "vitest";
import { all, plan, release, waitsFor } from "../../support/plans";

const claimsOf = (planned: any) =>
  Object.fromEntries(
    all(planned, "PersistentVolumeClaimPatch").map(({ inputs }) => [
      inputs.metadata.name,
      inputs.spec.resources.requests.storage,
    ]),
  );

const gatewayQueue = (planned: any) =>
  release(planned, "otel-gateway").inputs.values.alternateConfig.exporters["otlp_grpc/tempo"].sending_queue.queue_size;

const retentionSize = (planned: any) =>
  release(planned, "kube-prometheus-stack").inputs.values.prometheus.prometheusSpec.retentionSize;

test("each option sizes its claim in turn with the release, and the limits follow", async () => {
  const sizes = { metrics: 100, logs: 51, traces: 52, gateway: 8, grafana: 5 };
  const planned = await plan(
    "dev",
    Object.fromEntries(Object.entries(sizes).map(([key, diskGiB]) => [key, { diskGiB }])),
  );
  const claims = all(planned, "PersistentVolumeClaimPatch");
  for (const [key, size] of Object.entries(sizes)) {
    const claim = claims.find(({ name }) => name.includes(`${key}.diskGiB`));
    const owner = { logs: "loki", traces: "tempo", gateway: "otel-gateway" }[key] ?? "kube-prometheus-stack";
    expect(claim).toMatchObject({
      retainOnDelete: true,
      inputs: { spec: { resources: { requests: { storage: `${size}Gi` } } } },
    });
    // Grafana's chart makes its own claim, and must not find one there.
    const order = [release(planned, owner), claim];
    const [later, earlier] = claim.name.includes("grafana") ? order.toReversed() : order;
    expect(waitsFor(planned, later, earlier)).toBe(true);
  }
  expect(retentionSize(planned)).toBe("80GiB");
  expect(gatewayQueue(planned) / gatewayQueue(await plan("dev"))).toBeCloseTo(2);
});

test("helmValues may set a claim's size and the number of replicas", async () => {
  const storageSpec = { volumeClaimTemplate: { spec: { resources: { requests: { storage: "100Gi" } } } } };
  const planned = await plan("dev", {
    helmValues: {
      "kube-prometheus-stack": { prometheus: { prometheusSpec: { storageSpec } } },
      tempo: { persistence: { size: "33Gi" } },
      "otel-gateway": { replicaCount: 2 },
    },
  });
  expect(claimsOf(planned)).toMatchObject({ "storage-tempo-0": "33Gi", "queue-otel-gateway-1": "4Gi" });
  expect(retentionSize(planned)).toBe("80GiB");
});

test.each([
  [{ tempo: { fullnameOverride: "traces" } }, "storage-tempo-0"],
  [{ tempo: { persistence: { enabled: false } } }, "storage-tempo-0"],
  [{ loki: { singleBinary: { persistence: { annotations: { a: "b" } } } } }, "storage-loki-0"],
  [{ "otel-gateway": { autoscaling: { enabled: true } } }, "queue-otel-gateway-0"],
  [
    { "kube-prometheus-stack": { grafana: { persistence: { existingClaim: "mine" } } } },
    "kube-prometheus-stack-grafana",
  ],
])("with %j the claim %s is left to the chart", async (helmValues, claim) => {
  const others = Object.keys(claimsOf(await plan("dev"))).filter((name) => name !== claim);
  expect(others).toHaveLength(4);
  expect(Object.keys(claimsOf(await plan("dev", { helmValues })))).toEqual(others);
});

test("distributed Tempo has no disk to size", async () => {
  const traces = { mode: "distributed", kafka: { address: "kafka:9092" }, diskGiB: 5 };
  await expect(plan("dev", { traces })).rejects.toThrow(/traces\.diskGiB 5 has no effect/);
});

test("the CRDs are upgraded unless that is turned off", async () => {
  const crds = async (settings: object) =>
    release(await plan("dev", settings), "kube-prometheus-stack").inputs.values.crds;
  expect((await crds({})).upgradeJob.enabled).toBe(true);
  expect(await crds({ install: { crdUpgrades: false } })).toBeUndefined();
});
