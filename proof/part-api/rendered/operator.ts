import { labelsAt, listOf, mapAt, read, textAt } from "../../../lib/tree";
import { isMap, type Values } from "../../../lib/values";
import type { StackObject } from "./objects";
import { containersOf, numberOr, type PodSet } from "./pods";
import type { Service } from "./services";

const WEB_PORTS = new Map([
  ["Prometheus", 9090],
  ["Alertmanager", 9093],
  ["ThanosRuler", 10902],
]);

const appOf = ({ kind }: StackObject): string => (kind === "ThanosRuler" ? "thanos-ruler" : kind.toLowerCase());

/** Fields that the operator copies from its custom resource to the pods. */
const POD_FIELDS = [
  "affinity",
  "hostNetwork",
  "imagePullSecrets",
  "schedulerName",
  "nodeSelector",
  "priorityClassName",
  "securityContext",
  "serviceAccountName",
  "tolerations",
  "topologySpreadConstraints",
];

const webPort = ({ kind, body }: StackObject): Values => ({
  name: textAt(body, ["spec", "portName"]) ?? "web",
  containerPort: WEB_PORTS.get(kind),
});

/** The sidecar's size is set by the operator's flags, where 0 means none. */
function reloaderResources(operator: PodSet | undefined): Values {
  const args = operator ? containersOf(operator).flatMap((container) => listOf(container.args).map(String)) : [];
  const flag = (name: string, fallback: string): string =>
    args.findLast((arg) => arg.startsWith(`--config-reloader-${name}=`))?.split("=")[1] ?? fallback;
  const side = (bound: string): Values =>
    Object.fromEntries(
      [
        ["cpu", flag(`cpu-${bound}`, "10m")],
        ["memory", flag(`memory-${bound}`, "50Mi")],
      ].filter(([, amount]) => amount !== "0"),
    );
  return { requests: side("request"), limits: side("limit") };
}

/** A strategic merge, as far as containers need it: maps merge, and so do lists whose items have a key. */
function merged(base: unknown, patch: unknown): unknown {
  if (patch === undefined || patch === null) return base;
  if (isMap(base) && isMap(patch))
    return { ...base, ...Object.fromEntries(Object.keys(patch).map((key) => [key, merged(base[key], patch[key])])) };
  if (!Array.isArray(base) || !Array.isArray(patch) || !patch.every(isMap)) return patch;
  const items = new Map<unknown, unknown>();
  for (const item of [...base, ...patch].filter(isMap)) {
    const key = item.containerPort ?? item.mountPath ?? item.name;
    items.set(key, merged(items.get(key), item));
  }
  return [...items.values()];
}

function generatedContainers(owner: StackObject, resources: Values): Values[] {
  const spec = mapAt(owner.body, ["spec"]);
  const exposed = (port: Values): Values[] => (spec.listenLocal === true ? [] : [port]);
  const mesh = ["TCP", "UDP"].map((protocol) => ({
    name: `mesh-${protocol.toLowerCase()}`,
    containerPort: 9094,
    protocol,
  }));
  const grpc = { name: "grpc", containerPort: 10901 };
  const thanosPorts = [{ name: "http", containerPort: 10902 }, grpc];
  const app = appOf(owner);
  const isRuler = owner.kind === "ThanosRuler";
  const mounts = (kind: string, names: unknown): Values[] =>
    listOf(names).map((name) => ({
      name: `${kind}-${String(name)}`,
      mountPath: `/etc/${app}/${kind}s/${String(name)}`,
    }));
  return [
    {
      name: app,
      image: spec.image,
      resources: spec.resources,
      ports: [...exposed(webPort(owner)), ...(owner.kind === "Alertmanager" ? mesh : isRuler ? [grpc] : [])],
      volumeMounts: [
        ...listOf(spec.volumeMounts),
        ...mounts("secret", spec.secrets),
        ...mounts("configmap", spec.configMaps),
      ],
    },
    { name: "config-reloader", resources, ports: exposed({ name: "reloader-web", containerPort: 8080 }) },
    ...(isMap(spec.thanos)
      ? [{ name: "thanos-sidecar", image: spec.thanos.image, resources: spec.thanos.resources, ports: thanosPorts }]
      : []),
  ];
}

function podSpec(owner: StackObject, operator: PodSet | undefined): Values {
  const spec = mapAt(owner.body, ["spec"]);
  const resources = reloaderResources(operator);
  const volumes = [
    ...listOf(spec.volumes),
    ...listOf(spec.secrets).map((name) => ({ name: `secret-${String(name)}`, secret: { secretName: name } })),
    ...listOf(spec.configMaps).map((name) => ({ name: `configmap-${String(name)}`, configMap: { name } })),
  ];
  return {
    ...Object.fromEntries(POD_FIELDS.flatMap((field) => (field in spec ? [[field, spec[field]]] : []))),
    containers: merged(generatedContainers(owner, resources), listOf(spec.containers).filter(isMap)),
    initContainers: merged(
      owner.kind === "ThanosRuler" ? [] : [{ name: "init-config-reloader", resources }],
      listOf(spec.initContainers).filter(isMap),
    ),
    volumes,
  };
}

export const isOperator = (pods: PodSet): boolean =>
  pods.replicas > 0 &&
  containersOf(pods).some(({ args }) =>
    listOf(args).some((arg) => String(arg).startsWith("--prometheus-config-reloader=")),
  );

/** The pods that the Prometheus operator will make from one of its resources. */
export function operatedPods(owner: StackObject, operator: PodSet | undefined): PodSet[] {
  if (!WEB_PORTS.has(owner.kind)) return [];
  const { body, name, namespace } = owner;
  const app = appOf(owner);
  // The operator prefers either kind of short-lived volume to a claim template.
  const storage = mapAt(body, ["spec", "storage"]);
  const claim = storage.emptyDir || storage.ephemeral ? undefined : read(storage, ["volumeClaimTemplate"]);
  const shards = app === "prometheus" ? Math.max(1, numberOr(read(body, ["spec", "shards"]), 1)) : 1;
  return Array.from({ length: shards }, (_, shard) => ({
    owner,
    name: `${app}-${name}${shard > 0 ? `-shard-${shard}` : ""}`,
    namespace,
    controller: "StatefulSet",
    labels: {
      ...labelsAt(body, ["spec", "podMetadata", "labels"]),
      "app.kubernetes.io/name": app,
      "app.kubernetes.io/instance": name,
      "app.kubernetes.io/managed-by": "prometheus-operator",
      [app]: name,
      ...(app === "prometheus" && {
        "operator.prometheus.io/name": name,
        "operator.prometheus.io/shard": String(shard),
      }),
    },
    annotations: labelsAt(body, ["spec", "podMetadata", "annotations"]),
    spec: podSpec(owner, operator),
    replicas: numberOr(read(body, ["spec", "replicas"]), 1),
    claims: claim === undefined ? [] : [mapAt(claim, [])],
    serviceName: textAt(body, ["spec", "serviceName"]) ?? `${app}-operated`,
  }));
}

function peerPorts({ kind, body }: StackObject): Service["ports"] {
  if (kind === "Alertmanager")
    return ["TCP", "UDP"].map((protocol) => ({
      name: `${protocol.toLowerCase()}-mesh`,
      port: 9094,
      targetPort: `mesh-${protocol.toLowerCase()}`,
      protocol,
    }));
  return kind === "ThanosRuler" || isMap(read(body, ["spec", "thanos"]))
    ? [{ name: "grpc", port: 10901, targetPort: "grpc", protocol: "TCP" }]
    : [];
}

/** The headless Service that the operator makes, unless the resource names its own. */
export function operatedService(owner: StackObject): Service[] {
  const port = WEB_PORTS.get(owner.kind);
  if (port === undefined || textAt(owner.body, ["spec", "serviceName"])) return [];
  const app = appOf(owner);
  const name = String(webPort(owner).name);
  return [
    {
      owner,
      name: `${app}-operated`,
      namespace: owner.namespace,
      labels: { [`operated-${app}`]: "true" },
      selector: { "app.kubernetes.io/name": app },
      ports: [{ name, port, targetPort: name, protocol: "TCP" }, ...peerPorts(owner)],
      headless: true,
    },
  ];
}

export const alertmanagerSecret = ({ body, name }: StackObject): string =>
  textAt(body, ["spec", "configSecret"]) || `alertmanager-${name}`;
