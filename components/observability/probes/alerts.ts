import type { RuleGroup } from "../../contracts/alerts";
import { probeSeries } from "../../contracts/probes";
import { STACK_LABELS } from "../common/conditions";

const SUCCESS = probeSeries("probe_success");
const EXPIRY = probeSeries("probe_ssl_earliest_cert_expiry");

export const PROBE_ALERTS: RuleGroup = {
  name: "probes",
  rules: [
    {
      alert: "ProbeFailing",
      // A share of the attempts, so that one lucky answer does not restart the clock.
      threshold: 0.5,
      expr: (share) => `1 - avg_over_time(${SUCCESS}[3m]) >= ${share}`,
      for: "2m",
      severity: "critical",
      summary: "A probed address is down.",
      description: "{{ $value | humanizePercentage }} of the attempts to reach {{ $labels.instance }} fail.",
    },
    {
      alert: "ProbeSlow",
      threshold: 2,
      expr: (seconds) =>
        `quantile_over_time(0.5, ${probeSeries("probe_duration_seconds")}[5m]) > ${seconds} and avg_over_time(${SUCCESS}[5m]) > 0.5`,
      for: "10m",
      severity: "warning",
      summary: "A probed address is slow.",
      description: "{{ $labels.instance }} usually takes {{ $value | humanizeDuration }} to answer.",
    },
    {
      alert: "ProbeCertificateExpiring",
      threshold: 14,
      // A failed attempt has no such series.
      expr: (days) => `(last_over_time(${EXPIRY}[1h]) - time()) / 86400 < ${days}`,
      for: "15m",
      severity: "warning",
      summary: "A probed certificate is about to expire.",
      description: 'A certificate of {{ $labels.instance }} expires in {{ $value | printf "%.1f" }} days.',
    },
  ],
};

export const PROBER_HEALTH: RuleGroup = {
  name: "prober-health",
  rules: [
    {
      alert: "ProberDown",
      expr: `count(${probeSeries("up")} == 0)`,
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "Probes are not being run.",
      description: "Prometheus gets no answer from the prober for {{ $value }} probes, so none of them can alert.",
    },
  ],
};
