import type { AlertTuning, StackTuning } from "../../contracts/alert-options";
import type { Alert } from "../../contracts/alerts";
import { MONITORING_NAMESPACE, SYSTEM_NAMESPACE } from "../../contracts/kubernetes";
import { runbookLink } from "../../contracts/runbooks";
import type { Resolved } from "../../support/outputs";
import type { LogAlert } from "./options";

const EVERYTHING = '{namespace=~".+"}';
/** The platform's own pods exit and retry while a cluster comes up, and metrics already tell when they keep failing. */
const APPLICATIONS = `{namespace=~".+", namespace!~"${MONITORING_NAMESPACE}|${SYSTEM_NAMESPACE}"}`;

type LogqlAlert = Resolved<Alert> & { expr: (threshold: number) => string; threshold: number };

/** A hub judges each cluster's lines apart, and an alert keeps the sender's `env`. */
function logAlerts(isHub: boolean): LogqlAlert[] {
  const perApp = (expr: string): string => `sum by (${isHub ? "cluster, env, " : ""}namespace, app) (${expr})`;
  const errors = perApp(`rate(${EVERYTHING} | level=~"error|fatal" [5m])`);
  const where = isHub ? " on {{ $labels.cluster }}" : "";
  return [
    {
      alert: "HighLogErrorRate",
      // The floor keeps quiet an app that logs little but its occasional error.
      expr: (share) => `(${errors} > 0.2) / ${perApp(`rate(${EVERYTHING} [5m])`)} > ${share}`,
      threshold: 0.1,
      for: "10m",
      severity: "warning",
      summary: "An application logs many errors.",
      description: `{{ $value | humanizePercentage }} of the lines of {{ $labels.app }} in {{ $labels.namespace }}${where} are errors.`,
    },
    {
      alert: "CriticalLogLines",
      expr: (lines) => `${perApp(`count_over_time(${APPLICATIONS} | level="fatal" [5m])`)} > ${lines}`,
      threshold: 0,
      severity: "critical",
      summary: "An application logged a fatal error.",
      description: `{{ $labels.app }} in {{ $labels.namespace }}${where} logged {{ $value }} fatal lines in five minutes.`,
    },
  ];
}

/** Their expressions are LogQL. */
export const LOG_ALERTS = logAlerts(false);

export const enabledLogAlerts = ({ overrides }: AlertTuning, isHub = false): LogqlAlert[] =>
  logAlerts(isHub).filter(({ alert }) => overrides?.[alert]?.enabled !== false);

/** The alerts that every tenant gets, after a stack's overrides. */
export function shippedLogAlerts(tuning: Resolved<StackTuning> = {}, isHub = false): Resolved<LogAlert>[] {
  const { overrides } = tuning;
  return enabledLogAlerts({ overrides }, isHub).map((rule) => {
    const {
      threshold = rule.threshold,
      for: pending = rule.for,
      severity = rule.severity,
    } = overrides?.[rule.alert] ?? {};
    return {
      name: rule.alert,
      expr: rule.expr(threshold),
      for: pending,
      severity,
      summary: rule.summary,
      description: rule.description,
      runbookUrl: runbookLink(rule.alert, tuning) as string | undefined,
    };
  });
}
