import { POD } from "../common/pod-queries";
import { FARGATE_METRICS } from "./metrics";

/** kube-state-metrics' name for the annotation `CapacityProvisioned`. */
export const SIZE_LABEL = "annotation_capacity_provisioned";

/** Leaves out the pod's own cgroup and its pause container. */
export const REAL_CONTAINERS = 'container!="", container!="POD"';

export const anyOf = (expressions: string[]): string => expressions.map((one) => `(${one})`).join("\nor ");

export const ofFargatePods = (expression: string): string => `(${expression}) and on (${POD}) ${FARGATE_METRICS.pods}`;
