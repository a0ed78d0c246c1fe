import type { Schema } from "./schema";

const oneOf = (choices: string): Schema => ({ enum: ["", ...choices.split(" ")] });
const PORT: Schema = { minimum: 1, maximum: 65535 };
const OPTIONAL_PORT: Schema = { minimum: 0, maximum: 65535 };
const COUNT: Schema = { minimum: 0 };
const QUANTITY: Schema = { type: "quantity" };
const QUANTITIES: Schema = { additionalProperties: QUANTITY };
const PROTOCOL = oneOf("TCP UDP SCTP");
const TRAFFIC = oneOf("Cluster Local");
const EFFECT = oneOf("NoSchedule PreferNoSchedule NoExecute");
const PERCENT: Schema = { format: "percent", minimum: 0 };
const WEIGHT: Schema = { minimum: 1, maximum: 100 };

/** What the type declarations leave out, by `Type.field`, or by `field` where it holds for every type. */
export const FIELD_LIMITS = new Map<string, Schema>(
  Object.entries({
    "ResourceRequirements.limits": QUANTITIES,
    "ResourceRequirements.requests": QUANTITIES,
    "VolumeResourceRequirements.limits": QUANTITIES,
    "VolumeResourceRequirements.requests": QUANTITIES,
    "ResourceQuotaSpec.hard": QUANTITIES,
    "PersistentVolumeSpec.capacity": QUANTITIES,
    "PodSpec.overhead": QUANTITIES,
    "Overhead.podFixed": QUANTITIES,
    ...Object.fromEntries(
      ["default", "defaultRequest", "max", "min", "maxLimitRequestRatio"].map((key) => [
        `LimitRangeItem.${key}`,
        QUANTITIES,
      ]),
    ),
    sizeLimit: QUANTITY,
    divisor: QUANTITY,
    averageValue: QUANTITY,
    "MetricTarget.value": QUANTITY,
    "HPAScalingRules.tolerance": QUANTITY,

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
    runAsUser: COUNT,
    runAsGroup: COUNT,
    fsGroup: COUNT,
    maxSkew: { minimum: 1 },
    maxReplicas: { minimum: 1 },
    "WeightedPodAffinityTerm.weight": WEIGHT,
    "PreferredSchedulingTerm.weight": WEIGHT,
    topologyKey: { minLength: 1 },
    mountPath: { minLength: 1 },
    "EnvVar.name": { minLength: 1, pattern: "^[^=]*$" },
    "PodSpec.containers": { minItems: 1 },
    "PolicyRule.verbs": { minItems: 1 },

    imagePullPolicy: oneOf("Always IfNotPresent Never"),
    terminationMessagePolicy: oneOf("File FallbackToLogsOnError"),
    dnsPolicy: oneOf("ClusterFirst ClusterFirstWithHostNet Default None"),
    "PodSpec.restartPolicy": oneOf("Always OnFailure Never"),
    fsGroupChangePolicy: oneOf("Always OnRootMismatch"),
    mountPropagation: oneOf("None HostToContainer Bidirectional"),
    whenUnsatisfiable: oneOf("DoNotSchedule ScheduleAnyway"),
    podManagementPolicy: oneOf("OrderedReady Parallel"),
    whenDeleted: oneOf("Retain Delete"),
    whenScaled: oneOf("Retain Delete"),
    concurrencyPolicy: oneOf("Allow Forbid Replace"),
    unhealthyPodEvictionPolicy: oneOf("IfHealthyBudget AlwaysAllow"),
    volumeMode: oneOf("Filesystem Block"),
    volumeBindingMode: oneOf("Immediate WaitForFirstConsumer"),
    pathType: oneOf("Exact Prefix ImplementationSpecific"),
    failurePolicy: oneOf("Fail Ignore"),
    sessionAffinity: oneOf("None ClientIP"),
    ipFamilyPolicy: oneOf("SingleStack PreferDualStack RequireDualStack"),
    externalTrafficPolicy: TRAFFIC,
    internalTrafficPolicy: TRAFFIC,
    "ContainerPort.protocol": PROTOCOL,
    "ServicePort.protocol": PROTOCOL,
    "NetworkPolicyPort.protocol": PROTOCOL,
    "ServiceSpec.type": oneOf("ClusterIP NodePort LoadBalancer ExternalName"),
    "HTTPGetAction.scheme": oneOf("HTTP HTTPS"),
    "Toleration.operator": oneOf("Equal Exists Lt Gt"),
    "Toleration.effect": EFFECT,
    "LabelSelectorRequirement.operator": oneOf("In NotIn Exists DoesNotExist"),
    "NodeSelectorRequirement.operator": oneOf("In NotIn Exists DoesNotExist Gt Lt"),
    "DeploymentStrategy.type": oneOf("RollingUpdate Recreate"),
    "DaemonSetUpdateStrategy.type": oneOf("RollingUpdate OnDelete"),
    "StatefulSetUpdateStrategy.type": oneOf("RollingUpdate OnDelete"),
    "SeccompProfile.type": oneOf("RuntimeDefault Localhost Unconfined"),
    "HostPathVolumeSource.type": oneOf("Directory DirectoryOrCreate File FileOrCreate Socket CharDevice BlockDevice"),
    "MetricTarget.type": oneOf("Utilization Value AverageValue"),
    "RoleRef.kind": oneOf("Role ClusterRole"),
    accessModes: { items: { type: "string", ...oneOf("ReadWriteOnce ReadOnlyMany ReadWriteMany ReadWriteOncePod") } },
    policyTypes: { items: { type: "string", ...oneOf("Ingress Egress") } },
    "Secret.data": { additionalProperties: { type: "string", format: "byte" } },
    "ConfigMap.binaryData": { additionalProperties: { type: "string", format: "byte" } },
  }),
);
