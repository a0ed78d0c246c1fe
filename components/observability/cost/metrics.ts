import { COST } from "../../contracts/cost";

export const ITEMS = { onDemand: "on-demand", spot: "spot", fargate: "fargate", volumes: "volumes" } as const;

/** The recorded series. Those of a node have the labels `node`, `instance_type` and `item`: `on-demand` or `spot`. */
export const COST_METRICS = {
  cost: COST,
  /** 1 for each node that is not Fargate's. */
  nodes: "node:instance:info",
  /** A node's size, where an xlarge is 1. */
  nodeSize: "node:instance:xlarges",
  /** What a node costs. It is absent if the node's type has no price. */
  nodeCost: "node:cost:usd_per_hour",
  /** The share of a `node` that the pods of a `namespace` request. */
  share: "namespace_node:requests_of_allocatable:ratio",
  /** The nodes that have no price, shared out as the cost of the others is. */
  unpriced: "namespace_item:unpriced:nodes",
  /** The pods that are charged nothing, because they request neither CPU nor memory. */
  withoutRequests: "namespace:pods_without_requests:count",
  /** The size of volumes, by `namespace`, `storageclass` and `pricing`: `gp3` or `unpriced`. */
  volumeSize: "namespace_storageclass:volumes:bytes",
} as const;
