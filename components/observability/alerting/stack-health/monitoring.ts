import type { RuleGroup } from "../rules";
import { anyOf, noneAnswers, onceInstalled, STACK_LABELS, statefulSets } from "./conditions";
import { STACK_TARGETS } from "./metrics";

const { prometheus, alertmanager, grafana } = STACK_TARGETS;
const wanted = (statefulSet: string): string => `max(${statefulSets(statefulSet).wanted})`;

/** Upstream's group has the rest: configuration, rules, storage, remote write and the sample limit. */
export const PROMETHEUS_HEALTH: RuleGroup = {
  name: "prometheus-health",
  rules: [
    {
      alert: "PrometheusReplicaDown",
      expr: onceInstalled(
        anyOf(
          `up{${prometheus}} == 0`,
          `count(up{${prometheus}}) < ${wanted("prometheus-kube-prometheus-stack-prometheus")}`,
          noneAnswers(prometheus),
        ),
      ),
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "A Prometheus replica is down.",
      description: "A replica does not answer or has no running pod. Its metrics will have a gap for this time.",
    },
  ],
};

/** Upstream's AlertmanagerClusterDown counts the targets that fail. It cannot see those that are gone. */
export const ALERTMANAGER_HEALTH: RuleGroup = {
  name: "alertmanager-health",
  rules: [
    {
      alert: "AlertmanagerReplicaMissing",
      expr: onceInstalled(
        anyOf(
          `count(up{${alertmanager}}) < ${wanted("alertmanager-kube-prometheus-stack-alertmanager")}`,
          `absent(up{${alertmanager}})`,
        ),
      ),
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "An Alertmanager replica is missing.",
      description: "Prometheus finds fewer Alertmanagers than there should be. With none, nobody is told of any alert.",
    },
  ],
};

export const GRAFANA_HEALTH: RuleGroup = {
  name: "grafana-health",
  rules: [
    {
      alert: "GrafanaDown",
      expr: onceInstalled(noneAnswers(grafana)),
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "Grafana is down.",
      description: "No Grafana pod answers. Collection and alerting carry on without it.",
    },
  ],
};
