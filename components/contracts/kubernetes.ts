import type { Values } from "../../lib/values";
import { derive, type MaybeOutput } from "../support/outputs";

/** The namespace of the observability stack. */
export const MONITORING_NAMESPACE = "monitoring";
export const SYSTEM_NAMESPACE = "kube-system";

/** Of the stores and collectors. No class that a team can make is higher, so only Kubernetes's own pods can preempt them. */
export const STACK_PRIORITY = { name: "eks-observability", value: 1_000_000_000 };
export const WITH_PRIORITY: Values = { priorityClassName: STACK_PRIORITY.name };

export const ZONE_LABEL = "topology.kubernetes.io/zone";
export const COMPUTE_TYPE_LABEL = "eks.amazonaws.com/compute-type";
/** On the nodes of each of `nodes.groups`, with its name. The storage groups do not have it. */
export const NODE_GROUP_LABEL = "eks-observability/node-group";
export const ROLE_ANNOTATION = "eks.amazonaws.com/role-arn";
/** EKS gives a pod its role only when the pod is made. With the role in this annotation, a new one replaces the pods. */
export const ROLE_POD_ANNOTATION = "eks-observability/role";

/** The `serviceAccount` and `podAnnotations` with which most charts give their pods a role. */
export const withRole = (arn: unknown): Values => ({
  serviceAccount: { annotations: { [ROLE_ANNOTATION]: arn } },
  podAnnotations: { [ROLE_POD_ANNOTATION]: arn },
});

/** What one container asks for. There is no CPU limit, because throttling delays the data needed in an incident. */
export type Footprint = readonly [cpu: string, memory: string, memoryLimit: string];

export function resources([cpu, memory, memoryLimit]: Footprint): Values {
  return { requests: { cpu, memory }, limits: { memory: memoryLimit } };
}

/** A port of a Service, or of one pod behind a headless Service. */
export interface Address {
  host: string;
  port: number;
}

/** Keeps a DaemonSet that tolerates every taint from leaving a Pending pod on each Fargate node. */
export const NOT_ON_FARGATE: Values = {
  nodeAffinity: {
    requiredDuringSchedulingIgnoredDuringExecution: {
      nodeSelectorTerms: [{ matchExpressions: [{ key: COMPUTE_TYPE_LABEL, operator: "NotIn", values: ["fargate"] }] }],
    },
  },
};

/** Keeps a pod off the extra node groups. It asks nothing of other nodes, so those that run already need no change. */
export function storageAffinity({ extraNodeGroups }: { extraNodeGroups: boolean }): Values {
  const nodeSelectorTerms = [{ matchExpressions: [{ key: NODE_GROUP_LABEL, operator: "DoesNotExist" }] }];
  const nodeAffinity = { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms } };
  return extraNodeGroups ? { affinity: { nodeAffinity } } : {};
}

/** Places a pod that has a volume. Pushed off its node, it would be stranded: the volume cannot leave its zone. */
export const onStorageNodes = (site: { extraNodeGroups: boolean }): Values => ({
  ...storageAffinity(site),
  ...WITH_PRIORITY,
});

/**
 * Spreads replicas evenly over zones. Honouring taints leaves Fargate's nodes, and those of a lost zone, uncounted.
 * Off EKS, nodes may have no zone label, and a pod that must spread would stay Pending.
 */
export function zoneSpread({ eks }: { eks: boolean }, matchLabels: Record<string, string>): Values[] {
  const spread = { maxSkew: 1, topologyKey: ZONE_LABEL, whenUnsatisfiable: "DoNotSchedule", nodeTaintsPolicy: "Honor" };
  return eks ? [{ ...spread, labelSelector: { matchLabels } }] : [];
}

export const gibibytes = (size: MaybeOutput<number>): MaybeOutput<string> => derive(size, (known) => `${known}Gi`);

export function claimSpec(storageClassName: unknown, size: MaybeOutput<number>): Values {
  return { storageClassName, accessModes: ["ReadWriteOnce"], resources: { requests: { storage: gibibytes(size) } } };
}

export const RESTRICTED_CONTAINER: Values = {
  allowPrivilegeEscalation: false,
  readOnlyRootFilesystem: true,
  capabilities: { drop: ["ALL"] },
  seccompProfile: { type: "RuntimeDefault" },
};
