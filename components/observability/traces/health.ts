import type { RuleGroup } from "../../contracts/alerts";
import { anyOf, noneAnswers, noneReady, onceInstalled, rose, STACK_LABELS } from "../common/conditions";
import { STACK_TARGETS, TEMPO_METRICS } from "../../contracts/stack-metrics";

const { tempo } = STACK_TARGETS;

/** What takes traces in and serves them. */
const ESSENTIAL = "tempo(-(distributor|block-builder|live-store|querier|query-frontend))?";

export const TEMPO_HEALTH: RuleGroup = {
  name: "tempo-health",
  rules: [
    {
      alert: "TempoDown",
      expr: onceInstalled(anyOf(noneAnswers(tempo), ...noneReady(ESSENTIAL))),
      // A single Tempo is away for minutes when its volume moves to another node, and the gateway queues meanwhile.
      for: "10m",
      severity: "critical",
      labels: STACK_LABELS,
      summary: "Tempo is down.",
      description: "Tempo, or a component that it needs, has no working pod. Traces cannot be stored or searched.",
    },
    {
      alert: "TempoDiscardingSpans",
      expr: rose([TEMPO_METRICS.spansDiscarded], tempo, "10m", ["reason"]),
      for: "15m",
      severity: "warning",
      summary: "Tempo keeps discarding spans.",
      description: "Tempo discards spans for the reason {{ $labels.reason }}. Traces may be incomplete.",
    },
    {
      alert: "TempoFlushesFailing",
      // A block-builder moves on in Kafka only once its block is in the bucket.
      expr: anyOf(
        rose([TEMPO_METRICS.flushFailures], tempo, "5m"),
        `${TEMPO_METRICS.partitionLag}{${tempo}, container="block-builder"} > 900`,
      ),
      for: "15m",
      severity: "critical",
      labels: STACK_LABELS,
      summary: "Tempo's traces do not reach S3.",
      description: "Blocks keep failing or are far behind. Traces pile up on Tempo's disk, or in Kafka.",
    },
  ],
};
