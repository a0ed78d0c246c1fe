import type { Values } from "../../../lib/values";
import { claimSpec, onStorageNodes, resources, zoneSpread } from "../../contracts/kubernetes";
import { derive, deriveFrom } from "../../support/outputs";
import { inhibitRules } from "./inhibition";
import { externalUrl } from "./links";
import { type NotificationsSite, ROUTING_OPTIONS } from "./options";
import { DEAD_MANS_SWITCH, NOBODY } from "./receiver-options";
import { receiverConfig, webhookConfig } from "./receivers";
import { routeTree } from "./routes";
import { secretMounts } from "./secrets";
import { ALERTMANAGER_SIZES } from "./sizes";
import { publisherValues } from "./sns";
import { templateFile } from "./templates";
import { timeInterval } from "./windows";

function config(site: NotificationsSite): Values {
  const { notifications, hub, spoke } = site;
  const { receivers, maintenance, deadMansSwitch } = notifications;
  // A resolved Watchdog means that alerting has stopped, which must not count as a sign of life.
  const heartbeat = deadMansSwitch && { ...webhookConfig(DEAD_MANS_SWITCH, deadMansSwitch), send_resolved: false };
  return {
    route: deriveFrom(notifications, ROUTING_OPTIONS, (known) => routeTree(known, Boolean(hub ?? spoke))),
    receivers: [
      { name: NOBODY },
      ...receivers.map((receiver) => receiverConfig(receiver, site)),
      ...(heartbeat ? [{ name: DEAD_MANS_SWITCH, webhook_configs: [heartbeat] }] : []),
    ],
    inhibit_rules: inhibitRules(hub !== undefined),
    ...(maintenance.length > 0 && { time_intervals: maintenance.map((window) => derive(window, timeInterval)) }),
  };
}

/** The `alertmanager` section of kube-prometheus-stack. */
export function alertmanagerValues(site: NotificationsSite): Values {
  const { size, storageClass, notifications } = site;
  const { replicas, footprint, diskGiB } = ALERTMANAGER_SIZES[size];
  return {
    podDisruptionBudget: { enabled: replicas > 1 },
    config: config(site),
    ...(notifications.receivers.length > 0 && { templateFiles: { "stack.tmpl": templateFile(site) } }),
    ...publisherValues(notifications),
    alertmanagerSpec: {
      ...secretMounts(notifications),
      externalUrl: externalUrl(site),
      replicas,
      resources: resources(footprint),
      storage: { volumeClaimTemplate: { spec: claimSpec(storageClass, diskGiB) } },
      ...onStorageNodes(site),
      topologySpreadConstraints: zoneSpread(site, { "app.kubernetes.io/name": "alertmanager" }),
    },
  };
}
