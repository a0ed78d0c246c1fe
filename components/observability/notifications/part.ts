import { ALERTMANAGER, operatedReplicas } from "../../contracts/addresses";
import type { RuleGroup } from "../../contracts/alerts";
import { collects } from "../../contracts/signals";
import { STACK_TARGETS } from "../../contracts/stack-metrics";
import { anyOf, onceInstalled, replicasWanted, STACK_LABELS } from "../common/conditions";
import { timeseries } from "../common/panels";
import type { BuiltInPart, Status } from "../common/part";
import { makeSecret } from "../common/secret";
import { alertmanagerValues } from "./alertmanager";
import { notificationOptions, type NotificationsSite } from "./options";
import { SECRET_NAME, secretData } from "./secrets";
import { ALERTMANAGER_SIZES } from "./sizes";
import { makePublisher } from "./sns";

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

/** Alertmanager, which kube-prometheus-stack installs, and the Secret and the account without which it cannot start. */
export const NOTIFICATIONS = {
  id: "notifications",
  component: { type: "Notifications", suffix: "-notifications" },
  settings: {
    /** Where alerts are sent. Until you add a receiver, nobody is told of an alert. */
    notifications: notificationOptions.prefault({}),
  },
  isOn: (site) => collects(site, "metrics"),
  connections: ({ size }) => ({
    alerts: { replicas: operatedReplicas("alertmanager", ALERTMANAGER_SIZES[size].replicas), query: ALERTMANAGER },
  }),
  after: [],
  build({ name, site, opts }) {
    makeSecret(`${name}-notifications`, { name: SECRET_NAME, data: secretData(site.notifications) }, opts);
    return makePublisher(name, site, opts);
  },
  guardedPods: ["alertmanager"],
  health: [ALERTMANAGER_HEALTH],
  status,
  chartValues: (site) => ({ alertmanager: alertmanagerValues(site) }),
} as const satisfies BuiltInPart<NotificationsSite>;
