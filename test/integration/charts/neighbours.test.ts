import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { against, readSavedPlan } from "../../../proof";
import { FIXTURES, planOf } from "../../compatibility/fixtures";
import { restartsIn } from "../../support/fixes";
import { asHub } from "../../support/fleet";
import { one } from "../../support/plans";
import { render, skippingCharts } from "../support/charts";

const STORES = ["loki", "tempo", "thanos", "otel-gateway", "fargate-logs", "pushgateway"];
const KAFKA = { address: "kafka.example.com:9092" };

async function podsOf(settings: object, releases: string[]) {
  const { plan, ofKind } = await render("prod", settings, releases);
  const pods = ofKind("Deployment", "StatefulSet", "Prometheus", "Alertmanager")
    .filter(({ spec, metadata }) => spec.replicas !== 0 && !metadata.name.endsWith("-cache"))
    .map(({ kind, metadata, release, spec }) => ({
      kind,
      name: metadata.name,
      release,
      ...(spec.template?.spec ?? spec),
    }));
  return { plan, pods };
}

describe.skipIf(skippingCharts)("the stores and collectors", () => {
  test.each([
    ["a hub", asHub({}, { logs: { mode: "monolithic" } }), [...STORES, "kube-prometheus-stack"]],
    ["scalable Loki", { logs: { mode: "simple-scalable" } }, ["loki"]],
    ["distributed stores", { logs: { mode: "distributed" }, traces: { mode: "distributed", kafka: KAFKA } }, STORES],
  ])("of %s have the stack's priority, and may take long to get ready", async (_, settings, releases) => {
    const { plan, pods } = await podsOf(settings, releases);
    const kept = pods.filter(({ name }) => !name.endsWith("-operator"));
    expect(kept.length).toBeGreaterThan(2);
    const { name } = one(plan, "PriorityClass").inputs.metadata;
    expect(kept.filter(({ priorityClassName }) => priorityClassName !== name).map((pod) => pod.name)).toEqual([]);

    // A store is not ready while it replays, so its liveness must rest on something else.
    const asksReadiness = ({ image, livenessProbe, readinessProbe, startupProbe }) =>
      !image.includes("k8s-sidecar") &&
      livenessProbe?.httpGet &&
      livenessProbe.httpGet.path === readinessProbe?.httpGet?.path &&
      !startupProbe;
    const stores = pods.filter(({ release }) => STORES.includes(release));
    expect(stores.filter(({ containers }) => containers.some(asksReadiness)).map((pod) => pod.name)).toEqual([]);
  });

  test("keep a class that helmValues gave a whole release", async () => {
    const own = { global: { priorityClassName: "ours" } };
    const settings = { traces: { mode: "distributed", kafka: KAFKA }, helmValues: { loki: own, tempo: own } };
    const { pods } = await podsOf(settings, ["loki", "tempo"]);
    expect(new Set(pods.map(({ priorityClassName }) => priorityClassName))).toEqual(new Set(["ours"]));
  });

  test("restart once each in an upgrade from 0.2.0, which loses nothing", async () => {
    const before = await readSavedPlan(join(FIXTURES, "0.2.0/dev.plan.json"), "dev");
    const { warnings, destructive } = await against(
      before,
      await planOf("dev", join(FIXTURES, "0.2.0/Pulumi.dev.yaml")),
    );
    expect(destructive).toEqual([]);
    const ofChart = ["alertmanager", "grafana", "prometheus"].map((name) => `kube-prometheus-stack-${name}`);
    expect(restartsIn(warnings)).toEqual([...ofChart, "loki", "otel-gateway", "pushgateway", "tempo"]);
    for (const { message } of warnings.filter(({ kind }) => kind === "restart"))
      expect(message).toContain("priorityClassName");
  });
});
