import { describe, expect, test } from "vitest";
import { CHECKS } from "../../../proof/check/rules";
import { HUB } from "../../support/fleet";
import { skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";

const MONITORS = CHECKS.filter(({ name }) => name === "monitors");

const chart = (values: object) => ({ helmValues: { "kube-prometheus-stack": values } });
const spec = (prometheusSpec: object) => chart({ prometheus: { prometheusSpec } });

async function warningsOf(settings: object) {
  const findings = await findingsOf(MONITORS, settings);
  expect(findings.filter(({ level }) => level !== "warning")).toEqual([]);
  return findings.map(({ message }) => message);
}

describe.skipIf(skippingCharts)("check", () => {
  test("warns once of each limit that caps the cluster's own targets", async () => {
    const limits = {
      enforcedSampleLimit: 5000,
      enforcedTargetLimit: 20,
      enforcedLabelLimit: 10,
      labelNameLengthLimit: 20,
      enforcedLabelValueLengthLimit: 100,
      enforcedBodySizeLimit: "1MB",
    };
    expect(await warningsOf(spec(limits))).toEqual(
      Object.keys(limits).map((key) =>
        expect.stringMatching(`^Its ${key} of .* caps the kubelets, the API server, kube-state-metrics`),
      ),
    );
  });

  test("warns of a monitor's own limit, and of one of zero, which means the applications'", async () => {
    const values = {
      kubelet: { serviceMonitor: { sampleLimit: 0 } },
      kubeApiServer: { serviceMonitor: { sampleLimit: 900 } },
    };
    expect(await warningsOf(chart(values))).toEqual([
      expect.stringMatching(/sampleLimit of 50000 caps the kubelets\./),
      expect.stringMatching(/sampleLimit of 900 caps the API server\./),
    ]);
  });

  test("accepts limits that leave them room", async () => {
    const limits = { sampleLimit: 1000, enforcedLabelLimit: 128, enforcedBodySizeLimit: "1GB", keepDroppedTargets: 10 };
    expect(await warningsOf(spec(limits))).toEqual([]);
  });

  test("warns of each drop that takes what a rule reads, and of no other", async () => {
    const harmless = [
      { metric: "debug_.*" },
      { job: "shop/cart" },
      { metric: "go_gc_.*" },
      { metric: "up|scrape_.*", job: "kubelet" },
      { metric: "kube_pod_container_status_waiting_reason", job: "shop/cart" },
      { namespace: "shop", label: "user_id", splitsSeries: true },
      { job: "spans of other" },
    ];
    const harmful: [object, RegExp][] = [
      [{ metric: "kube_pod_container_status_waiting_reason" }, /KubePodCrashLooping/],
      [{ metric: "prometheus_tsdb_head_series" }, /PrometheusSeriesNearCapacity/],
      [{ job: "node-exporter" }, /node_/],
      [{ namespace: "shop" }, /takes away/],
      [{ metric: "node_cpu_seconds_total", label: "cpu", splitsSeries: false }, /the label cpu/],
      [{ job: "spans of checkout" }, /traces_spanmetrics_calls_total/],
    ];
    const slos = [{ name: "pay", service: "checkout", namespace: "shop", objective: 99.9 }];
    const drop = [...harmful.map(([rule]) => rule), ...harmless];
    expect(await warningsOf({ metrics: { drop }, slos })).toEqual(
      harmful.map(([, said]) => expect.stringMatching(said)),
    );
  });

  test("warns of the scrapes that metrics.drop does not reach", async () => {
    const job = { job_name: "legacy", static_configs: [{ targets: ["legacy.example.com:9100"] }] };
    const monitor = { scrapeClass: "mesh", selector: {}, podMetricsEndpoints: [{ port: "metrics" }] };
    const values = chart({
      prometheus: { prometheusSpec: { additionalScrapeConfigs: [job], "scrapeClasses+": [{ name: "mesh" }] } },
      extraManifests: [
        {
          apiVersion: "monitoring.coreos.com/v1",
          kind: "PodMonitor",
          metadata: { name: "own" },
          spec: monitor,
        },
      ],
    });
    const ofDrop = async (settings: object) => (await warningsOf(settings)).filter((one) => one.includes("drop"));
    expect(await ofDrop({ ...values, metrics: { drop: [{ metric: "debug_.*" }] } })).toEqual([
      expect.stringContaining("scrape class mesh"),
      expect.stringContaining("not to legacy"),
    ]);
  });

  test("finds nothing in a hub that has every kind of rule", async () => {
    const drop = [
      { metric: "debug_(a|b){1,2}\\d.*" },
      { metric: "orders_total", job: "shop/cart.v2", namespace: "shop", label: "user_id", splitsSeries: true },
      { metric: "app_info", label: "build", splitsSeries: false },
    ];
    const hub = { metrics: { longTerm: { retention: "90d" } }, hub: HUB };
    const before = await findingsOf(CHECKS, hub);
    expect(await findingsOf(CHECKS, { ...hub, metrics: { ...hub.metrics, drop } })).toEqual(before);
  });
});
