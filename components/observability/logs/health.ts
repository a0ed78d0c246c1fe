import type { RuleGroup } from "../../contracts/alerts";
import { anyOf, noneAnswers, noneReady, onceInstalled, rose, STACK_LABELS, statefulSets } from "../common/conditions";
import { LOKI_METRICS, STACK_TARGETS } from "../../contracts/stack-metrics";

const { loki } = STACK_TARGETS;

/** Loki works without its caches, and a missing compactor shows as retention not running. */
const ESSENTIAL =
  "loki(-(read|write|backend|distributor|ingester|querier|query-frontend|query-scheduler|index-gateway|ruler))?";

/** A write needs a majority of its copies. */
const ingesters = statefulSets("loki(-(write|ingester))?");

/** The newest success of any candidate, looking back past restarts, which set the timestamp to zero. */
function retentionOlderThan(hours: number): string {
  const seconds = Math.max(60, Math.round(hours * 3600));
  const lastSuccess = `max(max_over_time(${LOKI_METRICS.retentionLastSuccess}{${loki}}[${seconds}s]))`;
  return `time() - (${lastSuccess} or vector(0)) > ${seconds}\nand on () max_over_time(up{${loki}}[15m]) == 1`;
}

export const RULES_NOT_LOADED = "LokiRulesNotLoaded";

export const LOKI_HEALTH: RuleGroup = {
  name: "loki-health",
  rules: [
    {
      alert: "LokiDown",
      expr: onceInstalled(
        anyOf(noneAnswers(loki), ...noneReady(ESSENTIAL), `2 * ${ingesters.ready} < ${ingesters.wanted}`),
      ),
      for: "5m",
      severity: "critical",
      labels: STACK_LABELS,
      summary: "Loki is down.",
      description:
        "Loki, or a component that it needs, has too few working pods. Logs cannot be stored, searched or alerted on.",
    },
    {
      alert: "LokiDiscardingLines",
      // A single rejection is CollectorDroppingData's to report, and a short burst over a rate limit is sent again.
      expr: rose([LOKI_METRICS.linesDiscarded], loki, "10m", ["tenant", "reason"]),
      for: "15m",
      severity: "warning",
      summary: "Loki keeps discarding log lines.",
      description: "Loki discards lines of the tenant {{ $labels.tenant }}, for the reason {{ $labels.reason }}.",
    },
    {
      alert: "LokiFlushesFailing",
      expr: rose([LOKI_METRICS.flushFailures], loki, "5m"),
      for: "15m",
      severity: "critical",
      summary: "Loki cannot write to S3.",
      description: "Chunks keep failing to reach the bucket. They pile up in the ingesters' memory and on their disks.",
    },
    {
      alert: "LokiRulerFailing",
      expr: rose(
        [LOKI_METRICS.ruleFailures, LOKI_METRICS.ruleAlertsDropped, LOKI_METRICS.ruleSamplesFailed],
        loki,
        "5m",
      ),
      for: "15m",
      severity: "warning",
      summary: "Loki's ruler keeps failing.",
      description: "Rules on logs fail, or their results are not delivered. Log alerts and log metrics may be missing.",
    },
    {
      alert: RULES_NOT_LOADED,
      // One bad file keeps a ruler from loading any. It stays ready, and counts no failure.
      expr: `sum by (namespace) (${LOKI_METRICS.ruleTenants}{${loki}}) == 0`,
      for: "15m",
      severity: "warning",
      summary: "Loki's ruler has no rules.",
      description: "No ruler has loaded a rule, so no log alert can fire. One invalid rule stops those of all tenants.",
    },
    {
      alert: "LokiRetentionNotRunning",
      threshold: 3,
      expr: retentionOlderThan,
      // A new compactor waits ten minutes and compacts before its first pass.
      for: "1h",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "Loki's retention is not running.",
      description: "No compactor has finished a retention pass lately, so expired logs stay in the bucket.",
    },
  ],
};
