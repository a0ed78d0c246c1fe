import { COMPUTE_TYPE_LABEL } from "../../contracts/kubernetes";
import { FARGATE_METRICS } from "./metrics";

export const POD = "namespace, pod";
export const CONTAINER = "namespace, pod, container";

export const ON_FARGATE = 'node=~"fargate-.+"';
export const OFF_FARGATE = 'node!~"fargate-.+"';

/** Nodes that are Fargate's by their label, whatever their name. */
export const LABELLED_NODES = `kube_node_labels{label_${COMPUTE_TYPE_LABEL.replace(/\W/g, "_")}="fargate"}`;

/** kube-state-metrics' name for the annotation `CapacityProvisioned`. */
export const SIZE_LABEL = "annotation_capacity_provisioned";

/** Leaves out the pod's own cgroup and its pause container. */
export const REAL_CONTAINERS = 'container!="", container!="POD"';

export const anyOf = (expressions: string[]): string => expressions.map((one) => `(${one})`).join("\nor ");

export const ofFargatePods = (expression: string): string => `(${expression}) and on (${POD}) ${FARGATE_METRICS.pods}`;

/** The larger of two vectors, keeping series that only one of them has. */
export const larger = (left: string, right: string): string =>
  `max by (${POD}) (label_replace(${left}, "side", "left", "", "") or ${right})`;
