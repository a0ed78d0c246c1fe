import type { RuleGroup } from "../../contracts/alerts";
import type { Part, Status } from "../../contracts/part";
import { isOn } from "../../contracts/signals";
import { STACK_TARGETS } from "../../contracts/stack-metrics";
import { anyOf, onceInstalled, replicasWanted, STACK_LABELS } from "../common/conditions";
import { timeseries } from "../common/panels";
import { alertmanagerValues } from "./alertmanager";
import type { NotificationsSite } from "./options";

const { alertmanager } = STACK_TARGETS;

/** Upstream's AlertmanagerClusterDown counts the targets that fail. It cannot see those that are gone. */
const ALERTMANAGER_HEALTH: RuleGroup = {
  name: "alertmanager-health",
  rules: [
    {
      alert: "AlertmanagerReplicaMissing",
      expr: onceInstalled(
        anyOf(
          `count(up{${alertmanager}}) < ${replicasWanted("alertmanager-kube-prometheus-stack-alertmanager")}`,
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

function status(): Status {
  const notifications = (counter: string): string =>
    `sum by (integration) (increase(alertmanager_notifications_${counter}{${alertmanager}}[10m]))`;
  const panel = timeseries({
    title: "Notifications",
    description: "What Alertmanager tried to send, and what failed, in the ten minutes before each point.",
    unit: "short",
    width: 8,
    noValue: "None",
    queries: [
      { expr: `${notifications("total")} > 0`, legend: "{{integration}}" },
      { expr: `${notifications("failed_total")} > 0`, legend: "{{integration}} failed" },
    ],
  });
  return { targets: { Alertmanager: alertmanager }, panels: [panel] };
}

export const NOTIFICATIONS: Part<NotificationsSite> = {
  stage: "watch",
  isOn: (site) => isOn(site, "metrics"),
  guardedPods: ["alertmanager"],
  health: [ALERTMANAGER_HEALTH],
  status,
  chartValues: (site) => ({ alertmanager: alertmanagerValues(site) }),
};
