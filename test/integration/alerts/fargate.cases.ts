import type { AlertCase, Series } from "../../support/alert-cases";

const MI = 2 ** 20;
const KSM = 'job="kube-state-metrics"';
const FARGATE = "fargate-ip-10-0-1-1";
const EC2 = "ip-10-0-0-1";
const POD = 'namespace="shop",pod="web"';
const APP = `${POD},container="app"`;
const steady = (value: number) => `${value}x40`;

const pod = (node = FARGATE, phase = "Running"): Series => ({
  [`kube_pod_info{${POD},node="${node}"}`]: steady(1),
  [`kube_pod_status_phase{${POD},phase="${phase}"}`]: steady(1),
});
const sized = { ...pod(), [`kube_pod_annotations{${POD},annotation_capacity_provisioned="0.5vCPU 1GB"}`]: steady(1) };
const memory = (mebibytes: number) => ({
  ...sized,
  [`container_memory_working_set_bytes{${APP}}`]: steady(mebibytes * MI),
});
const cpu = (cores: number) => ({ ...sized, [`container_cpu_usage_seconds_total{${APP}}`]: `0+${cores * 60}x40` });
const killed = (restarts: string, reason = "OOMKilled", kind = "container") => ({
  [`kube_pod_${kind}_status_last_terminated_reason{${APP},reason="${reason}"}`]: steady(1),
  [`kube_pod_${kind}_status_restarts_total{${APP}}`]: restarts,
});
const ended = (values: string) => ({
  ...pod(),
  [`kube_pod_container_status_terminated_reason{${APP},reason="OOMKilled"}`]: values,
});

const about = (alert: string, labels: Record<string, string> = {}) => ({
  fires: (when: string, series: Series): AlertCase => ({ alert, when, series, at: "25m", firing: [labels] }),
  quiet: (when: string, series: Series): AlertCase => ({ alert, when, series, at: "25m", firing: [] }),
});

function capacityCases(resource: string, title: string): AlertCase[] {
  const nodes = (count: number): Series =>
    Object.fromEntries(
      [...Array.from({ length: count }, (_, index) => `ip-${index}`), FARGATE].map((node) => [
        `kube_node_status_allocatable{${KSM},resource="${resource}",node="${node}"}`,
        steady(node === FARGATE ? 100 : 10),
      ]),
    );
  const asks = (name: string, node: string, amount: number): Series => ({
    [`kube_pod_container_resource_requests{${KSM},namespace="shop",pod="${name}",container="app",node="${node}",resource="${resource}"}`]:
      steady(amount),
    [`kube_pod_status_phase{namespace="shop",pod="${name}",phase="${node ? "Running" : "Pending"}"}`]: steady(1),
  });
  const quota = {
    ...nodes(2),
    [`kube_resourcequota{${KSM},namespace="shop",type="hard",resource="requests.${resource}"}`]: steady(40),
  };
  const requests = about(`Kube${title}Overcommit`);
  const quotas = about(`Kube${title}QuotaOvercommit`);
  return [
    requests.quiet("two nodes are 60% requested, beside running and waiting Fargate pods", {
      ...nodes(2),
      ...asks("a", EC2, 12),
      ...asks("b", FARGATE, 50),
      ...asks("c", "", 50),
      'kube_pod_scheduler{namespace="shop",pod="c",name="fargate-scheduler"}': steady(1),
    }),
    requests.fires("two nodes cannot hold the requests", { ...nodes(2), ...asks("a", EC2, 12), ...asks("b", "", 9) }),
    requests.fires("three nodes cannot spare one", { ...nodes(3), ...asks("a", EC2, 21) }),
    quotas.fires("a quota is twice the EC2 nodes", quota),
    quotas.quiet("the quota is a Fargate namespace's", { ...quota, ...pod() }),
  ];
}

function nodeCases(alert: string, fault: (node: string) => Series): AlertCase[] {
  return [
    about(alert, { node: EC2 }).fires("an EC2 node is down", fault(EC2)),
    about(alert, { node: FARGATE }).fires("a Fargate node is down under a running pod", {
      ...fault(FARGATE),
      ...pod(),
    }),
    about(alert).quiet("a Fargate node outlives its pod", { ...fault(FARGATE), ...pod(FARGATE, "Succeeded") }),
  ];
}

const versions = (node: string) => ({
  'kubernetes_build_info{job="apiserver",git_version="v1.35.2-eks-1"}': steady(1),
  'kubernetes_build_info{job="kubelet",node="ip-2",git_version="v1.35.0-eks-2"}': steady(1),
  [`kubernetes_build_info{job="kubelet",node="${node}",git_version="v1.34.5-eks-3"}`]: steady(1),
});

const web = { namespace: "shop", pod: "web" };
const nearMemory = about("FargatePodMemoryNearSize", web);
const nearCpu = about("FargatePodCPUNearSize", web);
const oom = about("FargatePodOOMKilled", { ...web, container: "app" });
const mismatch = about("KubeVersionMismatch");

export const cases: AlertCase[] = [
  nearMemory.fires("it uses 720 of the 768 MiB that 1 GB leaves", memory(720)),
  nearMemory.fires("a container is near its limit", {
    ...memory(290),
    [`kube_pod_container_resource_limits{${APP},resource="memory"}`]: steady(300 * MI),
  }),
  nearMemory.quiet("it is over its request but well within its size", {
    ...memory(400),
    [`kube_pod_container_resource_requests{${APP},resource="memory"}`]: steady(300 * MI),
  }),
  nearCpu.fires("it uses 0.48 of 0.5 vCPU", cpu(0.48)),
  nearCpu.quiet("it uses 0.3 of 0.5 vCPU", cpu(0.3)),
  oom.fires("a container restarts after a kill", { ...pod(), ...killed("0x20 1x19") }),
  oom.fires("a sidecar restarts after a kill", { ...pod(), ...killed("0x20 1x19", "OOMKilled", "init_container") }),
  oom.fires("the kill came before the first scrape", {
    ...pod(),
    ...killed("_x20 1x19"),
    [`kube_pod_start_time{${POD}}`]: "_x20 1150x19",
  }),
  oom.fires("a Job's container is killed", ended("_x20 1x19")),
  oom.quiet("a Job's container was killed long ago", ended(steady(1))),
  oom.quiet("the restart was long ago", { ...pod(), ...killed("0 1x39") }),
  oom.quiet("the restart had another cause", { ...pod(), ...killed("0x20 1x19", "Error") }),
  oom.quiet("the pod is on EC2", { ...pod(EC2), ...killed("0x20 1x19") }),
  ...capacityCases("cpu", "CPU"),
  ...capacityCases("memory", "Memory"),
  mismatch.fires("an EC2 node is a version behind", versions(EC2)),
  mismatch.quiet("a Fargate node is a version behind", versions(FARGATE)),
  about("TargetDown", { job: "web" }).fires("one of an application's two targets is down", {
    'up{job="web",instance="a"}': steady(0),
    'up{job="web",instance="b"}': steady(1),
  }),
  about("TargetDown", { job: "kubelet" }).fires("an EC2 kubelet is down", {
    [`up{job="kubelet",node="${EC2}"}`]: steady(0),
  }),
  about("TargetDown").quiet("a Fargate node has no pod yet", {
    [`up{job="kubelet",node="${EC2}"}`]: steady(1),
    [`up{job="kubelet",node="${FARGATE}"}`]: steady(0),
  }),
  ...nodeCases("KubeNodeNotReady", (node) => ({
    [`kube_node_status_condition{${KSM},node="${node}",condition="Ready",status="true"}`]: steady(0),
  })),
  ...nodeCases("KubeNodeUnreachable", (node) => ({
    [`kube_node_spec_taint{${KSM},node="${node}",key="node.kubernetes.io/unreachable",effect="NoSchedule"}`]: steady(1),
  })),
  ...nodeCases("KubeletInstanceUnreachable", (node) => ({
    [`up{job="kubelet",metrics_path="/metrics",node="${node}"}`]: steady(0),
  })),
];
