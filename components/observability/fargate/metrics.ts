import { FARGATE_COST } from "../../contracts/cost";

/** The recorded series of Fargate pods. Each has only the labels `namespace` and `pod`, unless it says otherwise. */
export const FARGATE_METRICS = {
  /** 1 for each pod on a Fargate node, finished or not. */
  pods: "namespace_pod:fargate_pod:info",
  /** 1 for each pod that has finished. It is billed until it is deleted. */
  finished: "namespace_pod:fargate_pod_finished:info",
  /** 1 for each request that a pod lacks, with the label `resource`: `cpu` or `memory`. */
  withoutRequest: "namespace_pod_resource:fargate_pod_without_request:info",
  /** The working set of each container, with the label `container`. */
  containerMemoryUsage: "namespace_pod_container:fargate_memory_usage:bytes",
  /** The working set of the pod's containers. */
  memoryUsage: "namespace_pod:fargate_memory_usage:bytes",
  /** The containers' CPU use over five minutes. */
  cpuUsage: "namespace_pod:fargate_cpu_usage:cores",
  /** The larger of the long-running containers' sum and the largest init container. */
  memoryRequest: "namespace_pod:fargate_memory_request:bytes",
  /** The same for CPU. */
  cpuRequest: "namespace_pod:fargate_cpu_request:cores",
  /** Memory use over the request. Absent for a pod with no request. */
  memoryOfRequest: "namespace_pod:fargate_memory_usage_of_request:ratio",
  /** The same for CPU. */
  cpuOfRequest: "namespace_pod:fargate_cpu_usage_of_request:ratio",
  /** 1 for each billed pod, with its size in the labels `vcpu` and `gb`. */
  size: "namespace_pod:fargate_size:info",
  /** The memory that is billed, from the `CapacityProvisioned` annotation. */
  memoryBilled: "namespace_pod:fargate_memory_billed:bytes",
  /** The same for CPU. */
  cpuBilled: "namespace_pod:fargate_cpu_billed:cores",
  /** Memory use over the billed size. */
  memoryOfBilled: "namespace_pod:fargate_memory_usage_of_billed:ratio",
  /** The same for CPU. */
  cpuOfBilled: "namespace_pod:fargate_cpu_usage_of_billed:ratio",
  /** What the billed size costs, at the prices of the cluster's region. */
  cost: FARGATE_COST,
  /** The highest memory use in the last day, in bytes. */
  memoryPeak: "namespace_pod:fargate_memory_usage:max1d",
  /** The highest CPU use in the last day, in cores. */
  cpuPeak: "namespace_pod:fargate_cpu_usage:max1d",
  /** The memory of the smallest size that holds both peaks and Fargate's 256 MB. */
  memoryFit: "namespace_pod:fargate_memory_fit:bytes",
  /** The CPU of that size. */
  cpuFit: "namespace_pod:fargate_cpu_fit:cores",
  /** What that size costs. */
  fitCost: "namespace_pod:fargate_fit_cost:usd_per_hour",
  /** The cost less that of the size that fits, and never below 0. For a finished pod, its whole cost. */
  saving: "namespace_pod:fargate_saving:usd_per_hour",
} as const;
