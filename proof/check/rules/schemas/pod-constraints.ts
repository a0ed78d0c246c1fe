import { isIP } from "node:net";
import { parseQuantity } from "../../../../lib/quantity";
import { itemsAt, listOf, mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Path, Values } from "../../../../lib/values";
import { atMostOne, exactlyOne, isSet, labelFaults, unique } from "./constraints";
import { type Constraint, type Fault, fault } from "./schema";
import {
  DATA_KEY,
  DNS_LABEL,
  DNS_NAME,
  isHidden,
  LABEL_VALUE,
  PORT_NAME,
  QUALIFIED,
  repeated,
  spelling,
} from "./syntax";

const containersIn = (spec: Values): [Path, Values][] =>
  ["initContainers", "containers"].flatMap((key) => itemsAt(spec, [key]));

/** The mounts of a container that name no volume. */
export function* strayMounts(container: Values, exists: (volume: string) => boolean, path: Path): Generator<Fault> {
  for (const [at, { name }] of itemsAt(container, ["volumeMounts"])) {
    if (!isHidden(name) && !exists(String(name)))
      yield fault(
        [...path, ...at],
        `mounts the volume "${String(name)}", which the pod does not have`,
        "Add a volume of that name, or correct the mount's name.",
      );
  }
}

/** `claims` are a StatefulSet's claim templates, which count as volumes. */
export function* podMounts(spec: Values, path: Path, claims: unknown[] = []): Generator<Fault> {
  const volumes = new Set([...mapsAt(spec, ["volumes"]).map(({ name }) => name), ...claims]);
  for (const [at, container] of containersIn(spec))
    yield* strayMounts(container, (name) => volumes.has(name), [...path, ...at]);
}

function* requirement({ key, operator, values }: Values): Generator<Fault> {
  yield* spelling(["key"], key, QUALIFIED);
  const wantsValues = operator !== "Exists" && operator !== "DoesNotExist";
  if (wantsValues !== listOf(values).length > 0)
    yield fault(
      [],
      `tests "${String(key)}" by ${String(operator)} ${wantsValues ? "without" : "with"} values`,
      wantsValues ? "List the values." : "Remove the values.",
    );
}

const POD_FIELD =
  /^(metadata\.(name|namespace|uid|(labels|annotations)(\['.+'\])?)|spec\.(nodeName|serviceAccountName)|status\.(host|pod)IPs?)$/;

const keyReference: Constraint = ({ name, key }) => [
  ...spelling(["name"], name, DNS_NAME),
  ...spelling(["key"], key, DATA_KEY),
];

function* profile({ type, localhostProfile }: Values): Generator<Fault> {
  if ((type === "Localhost") !== isSet(localhostProfile))
    yield fault([], "must have a localhostProfile if its type is Localhost, and only then", "Set both or neither.");
}

export const POD_CONSTRAINTS: Record<string, Constraint> = {
  *PodSpec(spec) {
    const containers = containersIn(spec);
    for (const [index, name] of repeated(containers, ([, container]) => container.name))
      yield fault(
        containers[index]?.[0] ?? [],
        `repeats the container name "${name}"`,
        "Give each container its own name.",
      );
    yield* unique(spec, "volumes", "name");
    yield* labelFaults(spec, ["nodeSelector"]);
    for (const key of ["serviceAccountName", "priorityClassName"])
      if (spec[key]) yield* spelling([key], spec[key], DNS_NAME);
    for (const [path, container] of spec.hostNetwork === true ? containers : [])
      for (const [at, { hostPort, containerPort }] of itemsAt(container, ["ports"]))
        if (hostPort && hostPort !== containerPort)
          yield fault([...path, ...at], "has two different ports, on the host's network", "Remove its hostPort.");
    if (spec.dnsPolicy === "None" && listOf(read(spec, ["dnsConfig", "nameservers"])).length === 0)
      yield fault(["dnsPolicy"], "is None, and the pod names no name server", "Set dnsConfig.nameservers.");
    const spread = itemsAt(spec, ["topologySpreadConstraints"]);
    for (const [index, key] of repeated(
      spread,
      ([, item]) => `${String(item.topologyKey)} with ${String(item.whenUnsatisfiable)}`,
    ))
      yield fault(["topologySpreadConstraints", index], `repeats ${key}`, "Keep one of the two.");
  },
  *Container(container) {
    yield* spelling(["name"], container.name, DNS_LABEL);
    if (!container.image) yield fault(["image"], "is required, and is not set", "Set it.");
    yield* unique(container, "ports", "name");
    yield* unique(container, "volumeMounts", "mountPath");
    if (read(container, ["readinessProbe", "terminationGracePeriodSeconds"]) !== undefined)
      yield fault(["readinessProbe"], "has terminationGracePeriodSeconds, which only other probes allow", "Remove it.");
    for (const probe of ["livenessProbe", "startupProbe"]) {
      const threshold = Number(read(container, [probe, "successThreshold"]));
      if (threshold > 1)
        yield fault(
          [probe, "successThreshold"],
          `is ${threshold}, which only a readiness probe allows`,
          "Set it to 1.",
        );
    }
  },
  *ContainerPort({ name }) {
    if (name) yield* spelling(["name"], name, PORT_NAME);
  },
  *ResourceRequirements(resources) {
    for (const side of ["requests", "limits"]) {
      for (const [name, amount] of Object.entries(mapAt(resources, [side]))) {
        if (isSet(amount) && !/^(cpu|memory|ephemeral-storage|hugepages-.+|.+\/.+)$/.test(name))
          yield fault(
            [side, name],
            "is not a resource of a container",
            "Use cpu, memory, ephemeral-storage or a name with a domain.",
          );
      }
    }
    for (const [name, request] of Object.entries(mapAt(resources, ["requests"]))) {
      const limit = read(resources, ["limits", name]);
      if ((parseQuantity(request) ?? 0) > (parseQuantity(limit) ?? Infinity))
        yield fault(
          ["requests", name],
          `is ${String(request)}, above its limit of ${String(limit)}`,
          "Raise the limit or lower the request.",
        );
    }
  },
  *SecurityContext({ privileged, allowPrivilegeEscalation }) {
    if (privileged === true && allowPrivilegeEscalation === false)
      yield fault([], "is privileged while allowPrivilegeEscalation is false", "Change one of the two.");
  },
  *ObjectFieldSelector({ fieldPath }) {
    if (!isHidden(fieldPath) && !POD_FIELD.test(String(fieldPath)))
      yield fault(
        ["fieldPath"],
        `is "${String(fieldPath)}", which a pod cannot read of itself`,
        "Use one such as metadata.name, metadata.namespace, spec.nodeName or status.podIP.",
      );
  },
  *HostAlias({ ip }) {
    if (!isHidden(ip) && isIP(String(ip)) === 0)
      yield fault(["ip"], `is "${String(ip)}", which is not an IP address`, "Write the address, not a name.");
  },
  SecretKeySelector: keyReference,
  ConfigMapKeySelector: keyReference,
  PodAffinityTerm: ({ topologyKey }) => spelling(["topologyKey"], topologyKey, QUALIFIED),
  SeccompProfile: profile,
  AppArmorProfile: profile,
  *TopologySpreadConstraint({ minDomains, whenUnsatisfiable }) {
    if (isSet(minDomains) && whenUnsatisfiable !== "DoNotSchedule")
      yield fault(["minDomains"], "is set, which only DoNotSchedule allows", "Remove it, or use DoNotSchedule.");
  },
  *NodeSelector({ nodeSelectorTerms }) {
    if (listOf(nodeSelectorTerms).length === 0) yield fault(["nodeSelectorTerms"], "is empty", "Add a term.");
  },
  *Toleration({ key, operator, value, effect, tolerationSeconds }) {
    if (operator === "Gt" || operator === "Lt")
      yield fault(["operator"], `is ${operator}, which needs a feature gate that is off`, "Use Equal or Exists.");
    if (key) yield* spelling(["key"], key, QUALIFIED);
    if (!operator || operator === "Equal") yield* spelling(["value"], value, LABEL_VALUE);
    if (operator === "Exists" && value)
      yield fault([], "has a value, which the operator Exists forbids", "Remove the value, or use Equal.");
    if (operator !== "Exists" && !key)
      yield fault([], "has no key, which only the operator Exists allows", "Set the key, or use Exists.");
    if (isSet(tolerationSeconds) && effect !== "NoExecute")
      yield fault([], "has tolerationSeconds without the effect NoExecute", "Remove it, or set that effect.");
  },
  *Volume(volume) {
    yield* spelling(["name"], volume.name, DNS_LABEL);
    yield* atMostOne(
      volume,
      Object.keys(volume).filter((key) => key !== "name"),
    );
  },
  *VolumeMount(mount) {
    yield* atMostOne(mount, ["subPath", "subPathExpr"]);
    if (/^\/|(^|\/)\.\.(\/|$)/.test(String(mount.subPath)))
      yield fault(
        ["subPath"],
        `is "${String(mount.subPath)}", which leaves the volume`,
        'Write a relative path without "..".',
      );
  },
  Probe: (probe) => exactlyOne(probe, ["exec", "httpGet", "tcpSocket", "grpc"]),
  LifecycleHandler: (handler) => exactlyOne(handler, ["exec", "httpGet", "tcpSocket", "sleep"]),
  EnvVar: (variable) => atMostOne(variable, ["value", "valueFrom"]),
  EnvVarSource: (source) =>
    exactlyOne(source, ["fieldRef", "resourceFieldRef", "configMapKeyRef", "secretKeyRef", "fileKeyRef"]),
  EnvFromSource: (source) => exactlyOne(source, ["configMapRef", "secretRef"]),
  LabelSelector: (selector) => labelFaults(selector, ["matchLabels"]),
  LabelSelectorRequirement: requirement,
  NodeSelectorRequirement: requirement,
};
