import { USERS_SECRETS } from "../../../../components/observability/notifications/secrets";
import { mapsAt, mapsIn, read, textAt } from "../../../../lib/tree";
import { isTestHook, type StackObject } from "../../../part-api/rendered/objects";
import { alertmanagerSecret } from "../../../part-api/rendered/operator";
import { accountOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import type { Target } from "./existence";

export interface Use extends Target {
  by: StackObject;
  key?: string;
  /** Alertmanager starts without it, and a receiver then fails. */
  ofReceiver?: boolean;
}

const POD_REFERENCES = new Map([
  ...["secret", "secretRef", "secretKeyRef", "imagePullSecrets"].map((field) => [field, "Secret"] as const),
  ...["configMap", "configMapRef", "configMapKeyRef"].map((field) => [field, "ConfigMap"] as const),
  ["persistentVolumeClaim", "PersistentVolumeClaim"] as const,
]);

const OPERATOR_KINDS = [
  "Prometheus",
  "Alertmanager",
  "AlertmanagerConfig",
  "ThanosRuler",
  "ServiceMonitor",
  "PodMonitor",
  "Probe",
  "ScrapeConfig",
];

function use(by: StackObject, kind: string, name: string | undefined, key?: string, namespace = by.namespace): Use[] {
  return name ? [{ by, kind, name, key, namespace }] : [];
}

function* podUses(pods: PodSet): Generator<Use> {
  const { owner, spec } = pods;
  yield* use(owner, "ServiceAccount", accountOf(pods));
  yield* use(owner, "PriorityClass", textAt(spec, ["priorityClassName"]), undefined, "");
  for (const [path, map] of mapsIn(spec)) {
    const kind = POD_REFERENCES.get(String(path.findLast((part) => typeof part === "string")));
    if (!kind || map.optional === true) continue;
    const name = textAt(map, ["name"]) ?? textAt(map, ["secretName"]) ?? textAt(map, ["claimName"]);
    yield* use(owner, kind, name, textAt(map, ["key"]));
    for (const item of mapsAt(map, ["items"])) yield* use(owner, kind, name, textAt(item, ["key"]));
  }
}

/** In the operator's resources, a map of a name and a key selects from a Secret, unless its field says ConfigMap. */
function* operatorUses(object: StackObject): Generator<Use> {
  const spec = read(object.body, ["spec"]);
  const mayRefer = (key: string): boolean => !/^(containers|initContainers|volumes|headers|.*[lL]abels)$/.test(key);
  for (const [path, map] of mapsIn(spec, mayRefer)) {
    const key = textAt(map, ["key"]);
    if (key && map.optional !== true)
      yield* use(object, /configMap/i.test(String(path.at(-1))) ? "ConfigMap" : "Secret", textAt(map, ["name"]), key);
  }
  if (object.kind !== "Alertmanager") return;
  if (read(spec, ["alertmanagerConfiguration"]))
    yield* use(object, "AlertmanagerConfig", textAt(spec, ["alertmanagerConfiguration", "name"]));
  else yield* use(object, "Secret", alertmanagerSecret(object));
  for (const { name, mountPath } of mapsAt(spec, ["volumeMounts"])) {
    const volume = mapsAt(spec, ["volumes"]).find((one) => one.name === name);
    const secret = String(mountPath).startsWith(`${USERS_SECRETS}/`) && textAt(volume, ["secret", "secretName"]);
    if (secret) yield { by: object, kind: "Secret", namespace: object.namespace, name: secret, ofReceiver: true };
  }
}

export function* usesIn(stack: RenderedStack): Generator<Use> {
  for (const pods of stack.pods) if (pods.replicas > 0 && !isTestHook(pods.owner)) yield* podUses(pods);
  for (const object of stack.ofKind(...OPERATOR_KINDS)) yield* operatorUses(object);
  for (const ingress of stack.ofKind("Ingress")) {
    const annotations = Object.keys(read(ingress.body, ["metadata", "annotations"]) ?? {});
    if (annotations.some((key) => /^cert-manager\.io\/(cluster-)?issuer$|\/tls-acme$/.test(key))) continue;
    for (const tls of mapsAt(ingress.body, ["spec", "tls"])) yield* use(ingress, "Secret", textAt(tls, ["secretName"]));
  }
  for (const binding of stack.ofKind("RoleBinding", "ClusterRoleBinding")) {
    const kind = textAt(binding.body, ["roleRef", "kind"]) ?? "Role";
    const namespace = kind === "Role" ? binding.namespace : "";
    yield* use(binding, kind, textAt(binding.body, ["roleRef", "name"]), undefined, namespace);
  }
  for (const scaler of stack.ofKind("HorizontalPodAutoscaler")) {
    const target = read(scaler.body, ["spec", "scaleTargetRef"]);
    yield* use(scaler, textAt(target, ["kind"]) ?? "Deployment", textAt(target, ["name"]));
  }
}
