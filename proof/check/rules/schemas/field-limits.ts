import type { Schema } from "./schema";

const oneOf = (choices: string): Schema => ({ enum: ["", ...choices.split(" ")] });
const PORT: Schema = { minimum: 1, maximum: 65535 };
const OPTIONAL_PORT: Schema = { minimum: 0, maximum: 65535 };
const COUNT: Schema = { minimum: 0 };
const ID: Schema = { minimum: 0, maximum: 2 ** 31 - 1 };
const PERCENT: Schema = { format: "percent", minimum: 0 };
const WEIGHT: Schema = { minimum: 1, maximum: 100 };

/** What the OpenAPI documents leave out, by `Type.field`, or by `field` where it holds for every type. */
export const FIELD_LIMITS = new Map<string, Schema>(
  Object.entries({
    "ContainerPort.containerPort": PORT,
    "ContainerPort.hostPort": OPTIONAL_PORT,
    "ServicePort.port": PORT,
    "ServicePort.targetPort": { ...OPTIONAL_PORT, format: "port" },
    "ServicePort.nodePort": OPTIONAL_PORT,
    "HTTPGetAction.port": { ...PORT, format: "port" },
    "TCPSocketAction.port": { ...PORT, format: "port" },
    "NetworkPolicyPort.port": { ...PORT, format: "port" },
    "GRPCAction.port": PORT,
    "ServiceBackendPort.number": OPTIONAL_PORT,
    maxSurge: PERCENT,
    maxUnavailable: PERCENT,
    minAvailable: PERCENT,
    replicas: COUNT,
    minReadySeconds: COUNT,
    revisionHistoryLimit: COUNT,
    backoffLimit: COUNT,
    initialDelaySeconds: COUNT,
    periodSeconds: COUNT,
    timeoutSeconds: COUNT,
    failureThreshold: COUNT,
    runAsUser: ID,
    runAsGroup: ID,
    fsGroup: ID,
    "MutatingWebhook.timeoutSeconds": { minimum: 1, maximum: 30 },
    "ValidatingWebhook.timeoutSeconds": { minimum: 1, maximum: 30 },
    maxSkew: { minimum: 1 },
    maxReplicas: { minimum: 1 },
    "HPAScalingRules.stabilizationWindowSeconds": { minimum: 0, maximum: 3600 },
    "HPAScalingPolicy.periodSeconds": { minimum: 1, maximum: 1800 },
    "HPAScalingPolicy.value": { minimum: 1 },
    "RollingUpdateStatefulSetStrategy.partition": COUNT,
    "WeightedPodAffinityTerm.weight": WEIGHT,
    "PreferredSchedulingTerm.weight": WEIGHT,
    topologyKey: { minLength: 1 },
    mountPath: { minLength: 1 },
    "EnvVar.name": { minLength: 1, pattern: "^[^=]*$" },
    "PodSpec.containers": { minItems: 1 },
    "PolicyRule.verbs": { minItems: 1 },

    whenDeleted: oneOf("Retain Delete"),
    whenScaled: oneOf("Retain Delete"),
    "LabelSelectorRequirement.operator": oneOf("In NotIn Exists DoesNotExist"),
    "MetricTarget.type": oneOf("Utilization Value AverageValue"),
    "MetricSpec.type": oneOf("Resource ContainerResource Pods Object External"),
    "HPAScalingRules.selectPolicy": oneOf("Max Min Disabled"),
    "HPAScalingPolicy.type": oneOf("Pods Percent"),
    "Subject.kind": oneOf("ServiceAccount User Group"),
    "RoleRef.apiGroup": oneOf("rbac.authorization.k8s.io"),
    "RoleRef.kind": oneOf("Role ClusterRole"),
  }),
);
