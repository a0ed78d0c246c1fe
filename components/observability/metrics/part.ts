import { operatedReplicas, PROMETHEUS } from "../../contracts/addresses";
import type { RuleGroup } from "../../contracts/alerts";
import { collects } from "../../contracts/signals";
import { STACK_TARGETS } from "../../contracts/stack-metrics";
import { anyOf, noneAnswers, onceInstalled, replicasWanted, STACK_LABELS } from "../common/conditions";
import { timeseries } from "../common/panels";
import type { BuiltInPart, Status } from "../common/part";
import { clusterMonitoringValues } from "./cluster-monitoring";
import { crdValues } from "./crds";
import { cardinalityDashboard } from "./dashboard";
import { HEADROOM_ALERTS } from "./headroom";
import type { MetricsSite } from "./options";
import { PROMETHEUS_DISK, prometheusValues } from "./prometheus";
import { scrapeClassConflicts } from "./scrape-class";
import { SERIES_COUNT_RULES } from "./series-counts";
import { PROMETHEUS_SIZES } from "./sizes";

const { prometheus } = STACK_TARGETS;

/** Upstream's group has the rest: configuration, rules, storage, remote write and the sample limit. */
const PROMETHEUS_HEALTH: RuleGroup = {
  name: "prometheus-health",
  rules: [
    {
      alert: "PrometheusReplicaDown",
      expr: onceInstalled(
        anyOf(
          `up{${prometheus}} == 0`,
          `count(up{${prometheus}}) < ${replicasWanted("prometheus-kube-prometheus-stack-prometheus")}`,
          noneAnswers(prometheus),
        ),
      ),
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "A Prometheus replica is down.",
      description: "A replica does not answer or has no running pod. Its metrics will have a gap for this time.",
    },
    {
      alert: "PrometheusRetentionCutShort",
      // Blocks are cut every two hours, and large ones are deleted days apart. A restart resets the counter.
      expr: `max by (namespace, pod) (increase(prometheus_tsdb_size_retentions_total{${prometheus}}[1d])) > 0`,
      severity: "warning",
      summary: "Prometheus deletes metrics for lack of space.",
      description:
        "{{ $labels.pod }} has deleted metrics to stay within its size limit, before their retention was over.",
    },
  ],
};

const status = (): Status => ({
  targets: { Prometheus: prometheus },
  panels: [
    timeseries({
      title: "Prometheus series",
      description: "Series in memory, which decide how much memory Prometheus needs. Replicas should agree.",
      unit: "short",
      width: 8,
      queries: [{ expr: `max by (pod) (prometheus_tsdb_head_series{${prometheus}})`, legend: "{{pod}}" }],
    }),
  ],
});

export const METRICS = {
  id: "metrics",
  connections: ({ size }) => ({
    metrics: { replicas: operatedReplicas("prometheus", PROMETHEUS_SIZES[size].replicas), query: PROMETHEUS },
  }),
  conflicts: scrapeClassConflicts,
  isOn: (site) => collects(site, "metrics"),
  guardedPods: ["prometheus"],
  health: [PROMETHEUS_HEALTH],
  rules: { cardinality: [HEADROOM_ALERTS, SERIES_COUNT_RULES] },
  idleRules: ({ metrics }) => (metrics.countSeries ? [] : [SERIES_COUNT_RULES.name]),
  status,
  dashboards: () => ({ cardinality: cardinalityDashboard() }),
  chartDisks: () => [PROMETHEUS_DISK],
  chartValues: (site) => ({ ...clusterMonitoringValues(site), ...crdValues(site), prometheus: prometheusValues(site) }),
} as const satisfies BuiltInPart<MetricsSite>;
