export { Bucket, type BucketArgs } from "./aws/bucket";
export { Cluster, type ClusterAccess, type ClusterArgs, type ClusterRef } from "./aws/cluster";
export { ClusterAutoscaler, type ClusterAutoscalerArgs } from "./aws/cluster-autoscaler";
export { CoreDns, type CoreDnsArgs } from "./aws/coredns";
export { EbsStorage, type EbsStorageArgs } from "./aws/ebs-storage";
export { ExistingCluster, type ExistingClusterArgs } from "./aws/existing-cluster";
export { Fargate, type FargateArgs } from "./aws/fargate";
export type { FargateProfileSpec, FargateSelector } from "./aws/fargate-selectors";
export {
  type EnvironmentRoles,
  type GithubEnvironment,
  type GithubRepository,
  GithubRoles,
  type GithubRolesArgs,
} from "./aws/github-roles";
export type { PolicyStatement } from "./aws/iam";
export type { ClusterCredentials } from "./aws/kubeconfig";
export { ManagedPrometheusAccess } from "./aws/managed-prometheus";
export { type ClusterNetwork, Network, type NetworkArgs, type PrivateSubnet } from "./aws/network";
export { NodeGroups, type NodeGroupsArgs } from "./aws/node-groups";
export { ServiceAccountRole, type ServiceAccountRoleArgs } from "./aws/service-account-role";
export { StoreBucket, type StoreBucketArgs } from "./aws/store-bucket";
export type { ReleaseName } from "./charts";
export type { LogAlert, LogRecordingRule, LogRetentionRule, LogTenant } from "./observability/logs/options";
export { logRuleConfigMap, type LokiRule, type LokiRuleGroup } from "./observability/logs/rule-config-map";
export { tenantOfNamespace } from "./observability/logs/tenants";
export { ObservabilityStack, type ObservabilityStackArgs } from "./observability/stack";
export { type S3Store, STORE_ACCOUNTS } from "./observability/store";
export type { LogsMode, Size } from "./sizes";
export type { Duration } from "./support/duration";
export { SLO_METRICS } from "./workloads/slo/metrics";
export { Slo, type SloArgs } from "./workloads/slo/slo";
export type { LabelMatch, LabelMatchers, SloCounter, SloHistogram, SloSpec } from "./workloads/slo/spec";
export * from "./workloads/autoscaler";
export * from "./workloads/demo";
export * from "./workloads/jobs";
