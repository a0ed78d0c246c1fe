// How near Prometheus and its senders are to their limits, for the alerts and the dashboard alike.
import type { RuleGroup } from "../../contracts/alerts";
import { IN_STACK, OTLP_LIMIT_METRIC, STACK_TARGETS } from "../../contracts/stack-metrics";
import { BYTES_A_SERIES, BYTES_WITHOUT_SERIES } from "./sizes";

const CONTAINER = `${IN_STACK}, pod=~"prometheus-kube-prometheus-stack-prometheus-.+", container="prometheus"`;

const byPod = (series: string): string => `max by (namespace, pod) (${series})`;

/** The running pod's own, so it follows whatever has set it. */
export const MEMORY_LIMIT = byPod(`kube_pod_container_resource_limits{${CONTAINER}, resource="memory"}`);

/** The working set would also count the cache of Prometheus's files, which the kernel can take back. */
export const MEMORY_USED = byPod(`container_memory_rss{${CONTAINER}}`);

export const SERIES_HELD = byPod(`prometheus_tsdb_head_series{${STACK_TARGETS.prometheus}}`);

export const SERIES_CAPACITY = `(${MEMORY_LIMIT} - ${BYTES_WITHOUT_SERIES}) / ${BYTES_A_SERIES}`;

/** Of each job's fullest target. A scrape that fails for its size still reports that size. */
export const SCRAPE_SHARE =
  "max by (namespace, job) (scrape_samples_post_metric_relabeling / (scrape_sample_limit > 0))";

export const OTLP_SHARE = `max by (namespace, job) (${OTLP_LIMIT_METRIC.share})`;

const SENDER = "{{ $labels.job }}{{ if $labels.namespace }} in {{ $labels.namespace }}{{ end }}";

export const HEADROOM_ALERTS: RuleGroup = {
  name: "cardinality",
  rules: [
    {
      alert: "PrometheusSeriesNearCapacity",
      threshold: 0.8,
      expr: (share) => `${SERIES_HELD} / (${SERIES_CAPACITY}) > ${share}`,
      for: "10m",
      severity: "warning",
      summary: "Prometheus is running out of room for series.",
      description:
        "{{ $labels.pod }} holds {{ $value | humanizePercentage }} of the series that its memory limit has room for.",
    },
    {
      alert: "PrometheusMemoryNearLimit",
      threshold: 0.85,
      expr: (share) => `${MEMORY_USED} / ${MEMORY_LIMIT} > ${share}`,
      for: "10m",
      severity: "warning",
      summary: "Prometheus is close to being killed for memory.",
      description: "{{ $labels.pod }} uses {{ $value | humanizePercentage }} of its memory limit.",
    },
    {
      alert: "TargetNearSampleLimit",
      threshold: 0.8,
      // A sender that is over its limit has the next alert. Upstream's for a scrape that is over it names no job.
      expr: (share) => `${SCRAPE_SHARE} > ${share}\nor ${OTLP_SHARE} > ${share} <= 1`,
      for: "10m",
      severity: "warning",
      summary: "A job is near or over its sample limit.",
      description: `${SENDER} is at {{ $value | humanizePercentage }} of its sample limit. Over it, metrics are lost.`,
    },
    {
      alert: "OtlpSampleLimitHit",
      expr: `${OTLP_SHARE} > 1`,
      severity: "warning",
      summary: "The gateway drops metrics of a sender that is over its sample limit.",
      description: `${SENDER} sends {{ $value | humanizePercentage }} of its limit, and the metrics that do not fit are lost.`,
    },
  ],
};
