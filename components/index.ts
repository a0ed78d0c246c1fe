export type { Duration } from "../lib/duration";
export * from "./aws";
export type { Connections, StoreConnections } from "./contracts/addresses";
export type { Alert, Recording, RuleGroup } from "./contracts/alerts";
export { type Connection, type ConnectionCredentials, type ServiceConnection, urlOf } from "./contracts/connection";
export { logRuleConfigMap, type LokiRule, type LokiRuleGroup } from "./contracts/log-rules";
export { METRICS_ACCOUNTS, type MetricsStore } from "./contracts/long-term";
export type { SecretKey } from "./contracts/secret-refs";
export type { Site } from "./contracts/site";
export type { Size } from "./contracts/sizes";
export { type S3Store, STORE_ACCOUNTS } from "./contracts/store";
export type { LogRetentionRule, LogTenant } from "./contracts/tenants";
export { tenantOfNamespace } from "./contracts/tenants";
export type { Chart, ImageMirror, LocalChart, PublishedChart } from "./helm/charts";
export type { Disk } from "./helm/disks";
export { mirroredImage } from "./helm/mirrors";
export type { PartComponent } from "./observability/build";
export type {
  AwsPlace,
  BuildContext,
  Part,
  PartContext,
  PartRelease,
  PartRole,
  PartStatus,
} from "./observability/common/part";
export { dashboardConfigMap, type DashboardPlace } from "./observability/grafana/team-dashboards";
export type { LogAlert, LogRecordingRule } from "./observability/logs/options";
export type { LogsMode } from "./observability/logs/sizes";
export type { ObservabilityStackArgs } from "./observability/options";
export type { ReleaseName } from "./observability/parts";
export {
  type CollectorsPart,
  type FleetPart,
  type GrafanaPart,
  type InstalledPart,
  type MetricsPart,
  ObservabilityStack,
} from "./observability/stack";
export type { Transform } from "./support/transform";
export * from "./workloads";
