import { AUTOSCALER_RELEASE } from "../aws/cluster-autoscaler";
import type { PublishedChart } from "../helm/charts";
import type { ReleaseFacts } from "../helm/release";
import { ALERTING } from "./alerting/part";
import { AUTOSCALERS } from "./autoscalers/part";
import { AWS_METRICS } from "./aws-metrics/part";
import { EVENTS } from "./collectors/events/part";
import { LOG_EXPORT } from "./collectors/export/part";
import { COLLECTORS } from "./collectors/part";
import { COMPUTE } from "./compute/part";
import { NAMESPACE_COST } from "./cost/part";
import { FARGATE } from "./fargate/part";
import { FLEET, HUB, SPOKE } from "./fleet/part";
import { DASHBOARDS } from "./grafana/dashboards";
import { GRAFANA } from "./grafana/part";
import { DNS, INGRESS } from "./ingress/part";
import { INSTRUMENTATION } from "./instrumentation/part";
import { JOBS } from "./jobs/part";
import { LOG_VIEWS, LOGS } from "./logs/part";
import { METRICS_APIS } from "./metrics-apis/part";
import { COLLECTION } from "./metrics/collection";
import { OPERATOR } from "./metrics/operator";
import { METRICS } from "./metrics/part";
import { NOTIFICATIONS } from "./notifications/part";
import { PROBES } from "./probes/part";
import { PUSHGATEWAY_PART } from "./pushgateway/part";
import { SLOS } from "./slos/part";
import { THANOS } from "./thanos/part";
import { TRACE_VIEWS, TRACES } from "./traces/part";

/** Every part of a stack. Their health alerts and data sources come in this order, so add a new one at the end. */
export const PARTS = [
  OPERATOR,
  METRICS,
  THANOS,
  NOTIFICATIONS,
  GRAFANA,
  LOGS,
  LOG_VIEWS,
  TRACES,
  TRACE_VIEWS,
  COLLECTORS,
  EVENTS,
  LOG_EXPORT,
  PROBES,
  FARGATE,
  JOBS,
  SLOS,
  PUSHGATEWAY_PART,
  METRICS_APIS,
  AUTOSCALERS,
  COLLECTION,
  ALERTING,
  DASHBOARDS,
  FLEET,
  HUB,
  SPOKE,
  INGRESS,
  DNS,
  INSTRUMENTATION,
  AWS_METRICS,
  COMPUTE,
  NAMESPACE_COST,
] as const;

type Declared = (typeof PARTS)[number];
type FieldOf<Key extends string> = Extract<Declared, Record<Key, unknown>>[Key &
  keyof Extract<Declared, Record<Key, unknown>>];
type AllOf<Union> = (Union extends unknown ? (one: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

export type PartId = Declared["id"];

/** The name of a Helm release that the stack can install, which is also its key in `helmValues`. */
export type ReleaseName = FieldOf<"releases">[number]["name"] | typeof AUTOSCALER_RELEASE.name;

/** Every release that some parts can install. One whose chart depends on a mode is listed once for each. */
export const releasesOfParts = (parts: readonly { id: string; releases?: readonly ReleaseFacts[] }[]): ReleaseFacts[] =>
  parts.flatMap(({ releases = [] }) => releases);

/** Cluster Autoscaler is no part, since the stack's own pods may need the nodes that it adds. */
export const RELEASES: ReleaseFacts[] = [...releasesOfParts(PARTS), AUTOSCALER_RELEASE];

export const RELEASE_NAMES = [...new Set(RELEASES.map(({ name }) => name))] as ReleaseName[];

export const CHARTS = [...new Set(RELEASES.map(({ chart }) => chart))] as PublishedChart[];

/** The top-level settings that the parts declare. */
export const PART_FIELDS = Object.assign(
  {},
  ...PARTS.map((part) => ("settings" in part ? part.settings : {})),
) as AllOf<FieldOf<"settings">>;
