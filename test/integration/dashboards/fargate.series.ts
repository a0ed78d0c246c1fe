import { ago, counter, type Series } from "./harness";

const MIB = 2 ** 20;
const STATE = 'job="kube-state-metrics"';
const PHASES = ["Pending", "Running", "Succeeded", "Failed", "Unknown"];

interface Pod {
  namespace: string;
  name: string;
  /** The `CapacityProvisioned` annotation. A pod without one is on EC2. */
  size?: string;
  request?: [cores: number, mib: number];
  /** A pod without any has finished. */
  use?: [cores: number, mib: number];
}

function pod({ namespace, name, size, request, use }: Pod, index: number): Series {
  const node = `${size ? "fargate-" : ""}ip-10-0-1-${index}.us-west-2.compute.internal`;
  const state = `${STATE},namespace="${namespace}",pod="${name}",uid="uid-${index}"`;
  const cadvisor = `job="kubelet",metrics_path="/metrics/cadvisor",node="${node}",namespace="${namespace}",pod="${name}"`;
  const app = `${cadvisor},container="app",image="app:1",id="/kubepods/pod${index}/app"`;
  const cgroup = `${cadvisor},id="/kubepods/pod${index}"`;
  const requests = `kube_pod_container_resource_requests{${state},node="${node}",container="app"`;
  const phase = use ? "Running" : "Succeeded";
  return {
    [`kube_node_info{${STATE},node="${node}"}`]: 1,
    [`kube_pod_info{${state},node="${node}"}`]: 1,
    [`kube_pod_start_time{${state}}`]: ago(7200),
    [`kube_pod_container_info{${state},container="app"}`]: 1,
    [`kube_pod_container_status_running{${state},container="app"}`]: use ? 1 : 0,
    ...Object.fromEntries(PHASES.map((each) => [`kube_pod_status_phase{${state},phase="${each}"}`, +(each === phase)])),
    ...(size && {
      [`kube_node_labels{${STATE},node="${node}",label_eks_amazonaws_com_compute_type="fargate"}`]: 1,
      [`kube_node_spec_taint{${STATE},node="${node}",key="eks.amazonaws.com/compute-type",value="fargate",effect="NoSchedule"}`]: 1,
      [`kube_pod_annotations{${state},annotation_capacity_provisioned="${size}"}`]: 1,
    }),
    ...(request && {
      [`${requests},resource="cpu",unit="core"}`]: request[0],
      [`${requests},resource="memory",unit="byte"}`]: request[1] * MIB,
    }),
    ...(use && {
      [`container_cpu_usage_seconds_total{${app},cpu="total"}`]: counter(use[0]),
      [`container_cpu_usage_seconds_total{${cgroup},cpu="total"}`]: counter(use[0]),
      [`container_memory_working_set_bytes{${app}}`]: use[1] * MIB,
      [`container_memory_working_set_bytes{${cgroup}}`]: (use[1] + 1) * MIB,
    }),
  };
}

const PODS: Pod[] = [
  { namespace: "shop", name: "oversized", size: "2vCPU 5GB", request: [2, 4096], use: [0.2, 512] },
  { namespace: "shop", name: "no-request", size: "0.25vCPU 0.5GB", use: [0.05, 128] },
  { namespace: "batch", name: "finished", size: "0.5vCPU 1GB", request: [0.5, 512] },
  { namespace: "shop", name: "on-ec2", request: [1, 1024], use: [0.5, 512] },
];

export const series: Series = Object.assign({}, ...PODS.map(pod));
