import { MONITORING_NAMESPACE, SYSTEM_NAMESPACE } from "../../support/kubernetes";
import { runbookUrl } from "../alerting/runbooks";
import type { LogAlert } from "./options";

const EVERYTHING = '{namespace=~".+"}';
/** The platform's own pods exit and retry while a cluster comes up, and metrics already tell when they keep failing. */
const APPLICATIONS = `{namespace=~".+", namespace!~"${MONITORING_NAMESPACE}|${SYSTEM_NAMESPACE}"}`;

const perApp = (expr: string): string => `sum by (namespace, app) (${expr})`;
const errors = perApp(`rate(${EVERYTHING} | level=~"error|fatal" [5m])`);

const ALERTS: LogAlert[] = [
  {
    name: "HighLogErrorRate",
    // The floor keeps quiet an app that logs little but its occasional error.
    expr: `(${errors} > 0.2) / ${perApp(`rate(${EVERYTHING} [5m])`)} > 0.1`,
    for: "10m",
    severity: "warning",
    summary: "An application logs many errors.",
    description:
      "{{ $value | humanizePercentage }} of the lines of {{ $labels.app }} in {{ $labels.namespace }} are errors.",
  },
  {
    name: "CriticalLogLines",
    expr: `${perApp(`count_over_time(${APPLICATIONS} | level="fatal" [5m])`)} > 0`,
    severity: "critical",
    summary: "An application logged a fatal error.",
    description: "{{ $labels.app }} in {{ $labels.namespace }} logged {{ $value }} fatal lines in five minutes.",
  },
];

/** The alerts that every tenant gets. */
export const SHIPPED_LOG_ALERTS = ALERTS.map((alert): LogAlert => ({ ...alert, runbookUrl: runbookUrl(alert.name) }));
