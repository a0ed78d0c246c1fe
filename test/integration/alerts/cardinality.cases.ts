import { BYTES_A_SERIES, BYTES_WITHOUT_SERIES } from "../../../components/observability/metrics/sizes";
import type { AlertCase, Series } from "../../support/alert-cases";

const GIB = 2 ** 30;
const pod = (replica = 0) => `prometheus-kube-prometheus-stack-prometheus-${replica}`;
const container = (replica = 0, name = "prometheus") =>
  `namespace="monitoring",pod="${pod(replica)}",container="${name}"`;

const limit = (gibibytes: number, replica = 0): Series => ({
  [`kube_pod_container_resource_limits{job="kube-state-metrics",${container(replica)},resource="memory"}`]: `${gibibytes * GIB}x30`,
  [`kube_pod_container_resource_limits{job="kube-state-metrics",${container(replica)},resource="cpu"}`]: "2x30",
});
const head = (values: string, replica = 0): Series => ({
  [`prometheus_tsdb_head_series{job="kube-prometheus-stack-prometheus",${container(replica)}}`]: values,
});
const memory = (metric: string, values: string, name?: string): Series => ({
  [`container_memory_${metric}{job="kubelet",${container(0, name)}}`]: values,
});

/** The series that fill so much of 4 GiB. */
const filling = (share: number) => Math.round((share * (4 * GIB - BYTES_WITHOUT_SERIES)) / BYTES_A_SERIES);

const CART = 'namespace="shop",job="shop/cart"';
const scrape = (samples: string, most: number, instance = "a"): Series => ({
  [`scrape_samples_post_metric_relabeling{${CART},instance="${instance}"}`]: samples,
  [`scrape_sample_limit{${CART},instance="${instance}"}`]: `${most}x30`,
});
const sender = (shares: string): Series => ({ [`otlp_sample_limit_ratio{${CART},largest_metric="a"}`]: shares });
const deltas = (error: string, values: string): Series => ({
  [`otelcol_deltatocumulative_datapoints_total{namespace="monitoring",job="monitoring/otel-gateway-agent",error="${error}"}`]:
    values,
});

const first = [{ namespace: "monitoring", pod: pod() }];
const cart = [{ namespace: "shop", job: "shop/cart" }];

const rows: Record<string, [when: string, series: Series, firing: Record<string, string>[]][]> = {
  PrometheusSeriesNearCapacity: [
    ["the series fill 85% of the limit", { ...limit(4), ...head(`${filling(0.85)}x30`) }, first],
    ["they fill 75% of it", { ...limit(4), ...head(`${filling(0.75)}x30`) }, []],
    ["the limit has been raised", { ...limit(8), ...head(`${filling(0.85)}x30`) }, []],
    ["there is no limit", head(`${filling(2)}x30`), []],
    [
      "one replica still has the old limit",
      { ...limit(4), ...limit(8, 1), ...head(`${filling(0.9)}x30`), ...head(`${filling(0.9)}x30`, 1) },
      first,
    ],
  ],
  PrometheusMemoryNearLimit: [
    ["it uses 90% of its limit", { ...limit(4), ...memory("rss", `${3.6 * GIB}x30`) }, first],
    ["one query made a peak", { ...limit(4), ...memory("rss", `${GIB}x26 ${3.9 * GIB}x3`) }, []],
    [
      "the cache of its files fills the rest",
      { ...limit(4), ...memory("rss", `${2 * GIB}x30`), ...memory("working_set_bytes", `${3.9 * GIB}x30`) },
      [],
    ],
    ["the memory is its sidecar's", { ...limit(4), ...memory("rss", `${3.9 * GIB}x30`, "thanos-sidecar") }, []],
  ],
  TargetNearSampleLimit: [
    ["two pods of a job are near it", { ...scrape("45000x30", 50_000), ...scrape("46000x30", 50_000, "b") }, cart],
    ["a target is over it", scrape("90000x30", 50_000), cart],
    ["an OTLP sender is near it", sender("0.9x30"), cart],
    ["its monitor allows more", scrape("45000x30", 200_000), []],
    ["it has no limit", scrape("45000x30", 0), []],
    ["an OTLP sender is over it, which has its own alert", sender("1.5x30"), []],
  ],
  OtlpSampleLimitHit: [
    ["a sender has just gone over", sender("0.9x28 1.2x1"), cart],
    ["it is at the limit", sender("1x30"), []],
    ["it has fallen under half, and so is no longer reported", sender("3x20"), []],
  ],
  OtlpDeltaLimitHit: [
    ["points find no room", deltas("limit", "_x25 40+40x4"), [{ namespace: "monitoring" }]],
    ["points are only out of order", deltas("delta.ErrOutOfOrder", "0+40x30"), []],
  ],
};

export const cases = Object.entries(rows).flatMap(([alert, some]) =>
  some.map(([when, series, firing]): AlertCase => ({ alert, when, at: "30m", series, firing })),
);
