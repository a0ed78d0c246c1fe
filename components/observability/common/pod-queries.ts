// PromQL on what kube-state-metrics says of pods and their nodes.
import { COMPUTE_TYPE_LABEL } from "../../contracts/kubernetes";

export const KSM = 'job="kube-state-metrics"';

export const POD = "namespace, pod";
export const CONTAINER = "namespace, pod, container";

/** kube-state-metrics' name for a Kubernetes label. */
export const stateLabel = (key: string): string =>
  `label_${key.replace(/\W/g, "_").replace(/([a-z0-9])([A-Z])/g, "$1_$2")}`.toLowerCase();

export const ON_FARGATE = 'node=~"fargate-.+"';
const OFF_FARGATE = 'node!~"fargate-.+"';

/** Nodes that are Fargate's by their label, whatever their name. */
export const LABELLED_NODES = `kube_node_labels{${stateLabel(COMPUTE_TYPE_LABEL)}="fargate"}`;

/** The series of nodes that are not Fargate's. */
export const onEc2 = (metric: string, matchers: string): string =>
  `(${metric}{${matchers}, ${OFF_FARGATE}} unless on (node) ${LABELLED_NODES})`;

/** What pods may request of each node that is not Fargate's. */
export const allocatable = (resource: string): string =>
  `max by (node) ${onEc2("kube_node_status_allocatable", `${KSM}, resource="${resource}"`)}`;

export const FINISHED_PODS = 'kube_pod_status_phase{phase=~"Succeeded|Failed"} == 1';

/** The larger of two vectors, keeping series that only one of them has. */
export const larger = (left: string, right: string): string =>
  `max by (${POD}) (label_replace(${left}, "side", "left", "", "") or ${right})`;

/**
 * The sum of a pod's long-running containers or its largest init container, whichever is more. The scheduler also adds
 * to an init container the sidecars that start before it, but no series gives their order.
 */
export function podRequest(resource: string): string {
  const regular = `kube_pod_container_resource_requests{resource="${resource}"}`;
  const init = `kube_pod_init_container_resource_requests{resource="${resource}"}`;
  const sidecars = `${init} and on (${CONTAINER}) kube_pod_init_container_info{restart_policy="Always"}`;
  const longRunning = `sum by (${POD}) (max by (${CONTAINER}) (${regular} or (${sidecars})))`;
  return larger(longRunning, init);
}
