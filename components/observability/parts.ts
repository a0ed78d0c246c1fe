import { operatedReplicas, type StoreAddresses } from "../contracts/addresses";
import type { Part } from "../contracts/part";
import type { AlertSite } from "./alerting/options";
import { LOG_EXPORT } from "./collectors/export/part";
import type { CollectorsSite } from "./collectors/gateway";
import { COLLECTORS } from "./collectors/part";
import { FARGATE } from "./fargate/part";
import type { GrafanaSite } from "./grafana/options";
import { GRAFANA } from "./grafana/part";
import { JOBS } from "./jobs/part";
import { lokiAddresses } from "./logs/addresses";
import { logsMode, type LogsSite } from "./logs/options";
import { LOGS } from "./logs/part";
import type { MetricsSite } from "./metrics/options";
import { METRICS } from "./metrics/part";
import { PROMETHEUS_SIZES } from "./metrics/sizes";
import type { NotificationsSite } from "./notifications/options";
import { NOTIFICATIONS } from "./notifications/part";
import { ALERTMANAGER_SIZES } from "./notifications/sizes";
import type { ProbesSite } from "./probes/options";
import { PROBES } from "./probes/part";
import { SLOS } from "./slos/part";
import type { ThanosSite } from "./thanos/options";
import { THANOS } from "./thanos/part";
import { tempoAddresses } from "./traces/addresses";
import type { TracesSite } from "./traces/options";
import { TRACES } from "./traces/part";

/** Every part of a stack, in the order of their health alerts. */
export const PARTS: Part<StackSite>[] = [
  METRICS,
  THANOS,
  NOTIFICATIONS,
  GRAFANA,
  LOGS,
  TRACES,
  COLLECTORS,
  LOG_EXPORT,
  PROBES,
  FARGATE,
  JOBS,
  SLOS,
];

/** The shared facts, and the options that each part takes its own from. */
export type StackSite = MetricsSite &
  ThanosSite &
  NotificationsSite &
  GrafanaSite &
  LogsSite &
  TracesSite &
  CollectorsSite &
  ProbesSite &
  AlertSite;

export function addressesOf(options: Parameters<typeof logsMode>[0] & Pick<TracesSite, "traces">): StoreAddresses {
  const { size, traces } = options;
  return {
    prometheusReplicas: operatedReplicas("prometheus", PROMETHEUS_SIZES[size].replicas),
    alertmanagerReplicas: operatedReplicas("alertmanager", ALERTMANAGER_SIZES[size].replicas),
    loki: lokiAddresses(logsMode(options)),
    tempo: tempoAddresses(traces.mode),
  };
}
