import type { Alert, RuleGroup } from "../../contracts/alerts";
import { THANOS_METRICS, THANOS_TARGETS } from "../../contracts/stack-metrics";
import { anyOf, noneAnswers, onceInstalled, rose, STACK_LABELS } from "../common/conditions";

const { sidecar, query, storeGateway, compactor, all } = THANOS_TARGETS;
const { uploads, prometheusUp, bucketFailures, halted, passes } = THANOS_METRICS;

const down = (alert: string, condition: string, summary: string, description: string): Alert => ({
  alert,
  expr: onceInstalled(condition),
  for: "10m",
  severity: "warning",
  labels: STACK_LABELS,
  summary,
  description,
});

/** A counter has stood still in a pod that was there at the start of the window. */
const stalled = (counter: string, targets: string, window: string): string =>
  `sum by (namespace, pod) (increase(${counter}{${targets}}[${window}])) == 0\nand on (pod) up{${targets}} offset ${window}`;

export const THANOS_HEALTH: RuleGroup = {
  name: "thanos-health",
  rules: [
    down(
      "ThanosQueryDown",
      noneAnswers(query),
      "Thanos Query is down.",
      "No Query pod answers, so Grafana shows no metrics. Collection, alerts and autoscalers carry on without it.",
    ),
    down(
      "ThanosStoreGatewayDown",
      noneAnswers(storeGateway),
      "Thanos's Store Gateway is down.",
      "No Store Gateway answers, so graphs lack whatever Prometheus no longer holds. Nothing is lost.",
    ),
    down(
      "ThanosSidecarDown",
      anyOf(`up{${sidecar}} == 0`, `${prometheusUp}{${sidecar}} == 0`, noneAnswers(sidecar)),
      "A Thanos sidecar is down.",
      "A sidecar does not answer, or cannot reach its Prometheus. That replica is neither queried nor uploaded.",
    ),
    down(
      "ThanosCompactorDown",
      noneAnswers(compactor),
      "Thanos's compactor is down.",
      "The compactor does not answer, so nothing in the bucket is compacted, downsampled or deleted.",
    ),
    {
      alert: "ThanosUploadsStalled",
      // A block is due every two hours, and a new Prometheus cuts its first after three.
      expr: stalled(uploads, sidecar, "4h"),
      for: "30m",
      severity: "critical",
      summary: "Metrics are not reaching the bucket.",
      description: "{{ $labels.pod }} has uploaded no block for four hours. What Prometheus deletes meanwhile is lost.",
    },
    {
      alert: "ThanosBucketFailing",
      expr: rose([bucketFailures], all, "20m", ["job"]),
      for: "30m",
      severity: "warning",
      summary: "Thanos keeps failing to use its bucket.",
      description: "Requests of {{ $labels.job }} to the bucket keep failing.",
    },
    {
      alert: "ThanosCompactorHalted",
      // It stays up and ready.
      expr: `max by (namespace) (${halted}{${compactor}}) == 1`,
      for: "5m",
      severity: "warning",
      summary: "Thanos's compactor has halted.",
      description: "The compactor met an error that it cannot pass. It compacts and deletes nothing until it restarts.",
    },
    {
      alert: "ThanosRetentionNotRunning",
      expr: `${stalled(passes, compactor, "1d")}\nunless on (pod) ${halted}{${compactor}} == 1`,
      for: "15m",
      severity: "warning",
      summary: "Thanos's retention is not running.",
      description: "The compactor has finished no pass for a day, so expired metrics stay in the bucket.",
    },
  ],
};
