// What the parts know of the cost that a running cluster records.
import { OPERATOR_REPLICA_LABEL } from "./addresses";

/** The node labels that decide a price. kube-state-metrics exports only those that it is told to. */
export const PRICE_LABELS = {
  instanceType: "node.kubernetes.io/instance-type",
  /** SPOT or ON_DEMAND, in a managed node group. */
  groupCapacity: "eks.amazonaws.com/capacityType",
  /** spot, on-demand or reserved, with Karpenter and Auto Mode. */
  karpenterCapacity: "karpenter.sh/capacity-type",
} as const;

/** The prices of the cluster's region, as a multiple of the listed ones. It is recorded while the nodes are known. */
export const PRICE_FACTOR = "cluster:price_factor:ratio";

/** What each Fargate pod's billed size costs, by `namespace` and `pod`. */
export const FARGATE_COST = "namespace_pod:fargate_cost:usd_per_hour";

/**
 * All that has a price, by `namespace` and `item`: `on-demand`, `spot`, `fargate`, or `volumes` with a `storageclass`.
 * Idle room and unclaimed volumes have no namespace.
 */
export const COST = "namespace_item:cost:usd_per_hour";

/** Each Prometheus replica records every series, so a sum must take only one of them. */
export const once = (series: string): string => `max without (${OPERATOR_REPLICA_LABEL}) (${series})`;

/** Turns a query at list prices into one at the prices of the cluster's region. */
export const atRegionalPrices = (listed: string): string => `(${listed}) * scalar(${PRICE_FACTOR} or vector(1))`;
