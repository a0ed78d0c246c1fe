// A stand-in for kube-state-metrics, written from the source of 2.20.0: what it exports of a cluster, as scraped.
import { gathered } from "../../support/site";

export const GIB = 2 ** 30;

export interface Room {
  cpu?: number;
  /** In GiB. */
  memory?: number;
}

export interface Node extends Room {
  name: string;
  type?: string;
  labels?: Record<string, string>;
}

export interface Pod {
  namespace: string;
  name: string;
  node?: string;
  phase?: string;
  containers?: Room[];
  init?: Room[];
  sidecars?: Room[];
  /** The `CapacityProvisioned` annotation of a Fargate pod. */
  size?: string;
}

export interface Volume {
  gib: number;
  storageClass?: string;
  namespace?: string;
  phase?: string;
  /** The labels of `kube_persistentvolume_info` that say what backs it. */
  source?: Record<string, string>;
}

export interface Cluster {
  /** With null, it is not on AWS. */
  region?: string | null;
  nodes?: Node[];
  pods?: Pod[];
  volumes?: Volume[];
}

export interface Sample {
  labels: Record<string, string>;
  value: number;
}

export const GROUP_SPOT = { "eks.amazonaws.com/capacityType": "SPOT" };
export const KARPENTER_SPOT = { "karpenter.sh/capacity-type": "spot" };
export const FARGATE_NODE = { "eks.amazonaws.com/compute-type": "fargate" };

const EXPORTED_AS: Record<string, string> = {
  "node.kubernetes.io/instance-type": "label_node_kubernetes_io_instance_type",
  "eks.amazonaws.com/capacityType": "label_eks_amazonaws_com_capacity_type",
  "eks.amazonaws.com/compute-type": "label_eks_amazonaws_com_compute_type",
  "karpenter.sh/capacity-type": "label_karpenter_sh_capacity_type",
};

/** It exports only the node labels that the stack allows. */
const [allowlist] = (gathered().chartValues as any)["kube-state-metrics"].metricLabelsAllowlist;
const ALLOWED: string[] = /^nodes=\[(.*)\]$/.exec(allowlist)![1].split(",");

const sample = (name: string, labels: Record<string, string | undefined>, value = 1): Sample => ({
  labels: Object.fromEntries(Object.entries({ __name__: name, ...labels }).filter(([, one]) => one)) as any,
  value,
});

const amounts = (name: string, labels: object, { cpu, memory }: Room): Sample[] => [
  ...(cpu === undefined ? [] : [sample(name, { ...labels, resource: "cpu", unit: "core" }, cpu)]),
  ...(memory === undefined ? [] : [sample(name, { ...labels, resource: "memory", unit: "byte" }, memory * GIB)]),
];

const phases = (name: string, labels: object, all: string[], current: string): Sample[] =>
  all.map((phase) => sample(name, { ...labels, phase }, Number(phase === current)));

function ofNode({ name: node, type, labels, ...room }: Node, region: string | null): Sample[] {
  const allowed = Object.entries({ "node.kubernetes.io/instance-type": type, ...labels })
    .filter(([key]) => ALLOWED.includes(key))
    .map(([key, value]) => [EXPORTED_AS[key], value]);
  return [
    sample("kube_node_info", { node, provider_id: region ? `aws:///${region}a/i-0123` : `kind://docker/kind/${node}` }),
    sample("kube_node_labels", { node, ...Object.fromEntries(allowed) }),
    ...amounts("kube_node_status_allocatable", { node }, room),
  ];
}

function ofPod({ namespace, name, node, phase = "Running", containers = [], init = [], sidecars = [], size }: Pod) {
  const id = { namespace, pod: name, uid: `${namespace}-${name}-${phase}` };
  return [
    sample("kube_pod_info", { ...id, node }),
    sample("kube_pod_annotations", { ...id, annotation_capacity_provisioned: size }),
    ...phases("kube_pod_status_phase", id, ["Pending", "Running", "Succeeded", "Failed", "Unknown"], phase),
    ...containers.flatMap((room, index) =>
      amounts("kube_pod_container_resource_requests", { ...id, node, container: `app-${index}` }, room),
    ),
    ...[...init, ...sidecars].flatMap((room, index) => {
      const container = { ...id, container: `init-${index}` };
      return [
        sample("kube_pod_init_container_info", { ...container, restart_policy: index < init.length ? "" : "Always" }),
        ...amounts("kube_pod_init_container_resource_requests", { ...container, node }, room),
      ];
    }),
  ];
}

function ofVolume(volume: Volume, index: number): Sample[] {
  const { gib, storageClass = "gp3", namespace, source = { csi_driver: "ebs.csi.aws.com" } } = volume;
  const id = { persistentvolume: `pv-${index}` };
  const phase = volume.phase ?? (namespace ? "Bound" : "Available");
  return [
    sample("kube_persistentvolume_info", { ...id, storageclass: storageClass, ...source }),
    sample("kube_persistentvolume_capacity_bytes", id, gib * GIB),
    ...phases("kube_persistentvolume_status_phase", id, ["Pending", "Available", "Bound", "Released", "Failed"], phase),
    ...(namespace ? [sample("kube_persistentvolume_claim_ref", { ...id, name: "c", claim_namespace: namespace })] : []),
  ];
}

/** What one of its pods gives. A series with no namespace or pod of its own gets the target's. */
export function scrape({ region = "us-west-2", nodes = [], pods = [], volumes = [] }: Cluster, copy = 0): Sample[] {
  const target = { job: "kube-state-metrics", instance: `10.0.0.${copy}`, namespace: "monitoring", pod: `ksm-${copy}` };
  const namespaces = [...new Set(pods.map(({ namespace }) => namespace))];
  return [
    ...namespaces.map((namespace) => sample("kube_namespace_created", { namespace })),
    ...nodes.flatMap((node) => ofNode(node, region)),
    ...pods.flatMap(ofPod),
    ...volumes.flatMap(ofVolume),
  ].map(({ labels, value }) => ({ labels: { ...target, ...labels }, value }));
}

export function selectorOf({ labels: { __name__, ...labels } }: Sample): string {
  const matchers = Object.entries(labels).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return `${__name__}{${matchers.join(",")}}`;
}
