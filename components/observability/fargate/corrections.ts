import type { Alert } from "../../contracts/alerts";
import { allocatable, CONTAINER, KSM, onEc2, POD } from "../common/pod-queries";
import { FARGATE_METRICS as M } from "./metrics";

const RESOURCES = [
  { resource: "cpu", title: "CPU", noun: "CPU" },
  { resource: "memory", title: "Memory", noun: "memory" },
] as const;
type Resource = (typeof RESOURCES)[number];

const BUSY_NODES = `(kube_pod_info and on (${POD}) kube_pod_status_phase{phase="Running"} == 1)`;

/** Leaves out Fargate nodes with no running pod, which are on their way in or out. */
const inService = (metric: string, matchers: string): string =>
  `(${onEc2(metric, matchers)} or (${metric}{${matchers}} and on (node) ${BUSY_NODES}))`;

function overcommit({ resource, title, noun }: Resource): Alert {
  const nodes = allocatable(resource);
  const requests = `sum(max by (${CONTAINER}) (kube_pod_container_resource_requests{${KSM}, resource="${resource}"})
and on (${POD}) kube_pod_status_phase{phase=~"Pending|Running"} == 1
unless on (${POD}) (${M.pods} or kube_pod_scheduler{name="fargate-scheduler"}))`;
  // To spare one of two nodes, a cluster would have to stay half empty.
  const room = `(sum(${nodes}) - max(${nodes}) and count(${nodes}) > 2) or sum(${nodes})`;
  return {
    alert: `Kube${title}Overcommit`,
    threshold: 1,
    expr: (threshold) => `${requests} / (${room}) > ${threshold}`,
    for: "10m",
    severity: "warning",
    summary: `Pods request more ${noun} than the EC2 nodes can safely give.`,
    description: `Requests are {{ $value | humanizePercentage }} of the EC2 nodes' ${noun}. With three nodes or more, the largest is not counted.`,
  };
}

function quotaOvercommit({ resource, title, noun }: Resource): Alert {
  const quotas = `min by (namespace) (kube_resourcequota{${KSM}, type="hard", resource=~"${resource}|requests.${resource}"})`;
  return {
    alert: `Kube${title}QuotaOvercommit`,
    threshold: 1.5,
    // Looking back a day keeps a namespace of Jobs left out between their runs.
    expr: (threshold) =>
      `sum(${quotas} unless on (namespace) last_over_time(${M.pods}[1d])) / sum(${allocatable(resource)}) > ${threshold}`,
    for: "5m",
    severity: "warning",
    summary: `Quotas promise more ${noun} than the EC2 nodes have.`,
    description: `The quotas of namespaces without Fargate pods add up to {{ $value | humanizePercentage }} of the EC2 nodes' ${noun}.`,
  };
}

const TARGETS = `(up{job!="kubelet"} or ${inService("up", 'job="kubelet"')})`;

const LEAVING = "ToBeDeletedByClusterAutoscaler|aws-node-termination-handler/spot-itn";

/** Each has the name of an upstream alert that Fargate nodes mislead, and so replaces it. */
export const CORRECTIONS: Alert[] = [
  ...RESOURCES.map(overcommit),
  ...RESOURCES.map(quotaOvercommit),
  {
    alert: "KubeVersionMismatch",
    expr: `count(count by (minor_version) (label_replace(${onEc2("kubernetes_build_info", 'job!~"kube-dns|coredns"')}, "minor_version", "$1", "git_version", "(v[0-9]+[.][0-9]+).*"))) > 1`,
    for: "15m",
    severity: "warning",
    summary: "Kubernetes components run different minor versions.",
    description: "The control plane and the EC2 nodes run {{ $value }} different minor versions.",
  },
  {
    alert: "KubeNodeNotReady",
    expr: `max by (node) ${inService("kube_node_status_condition", `${KSM}, condition="Ready", status="true"`)} == 0 unless on (node) kube_node_spec_unschedulable == 1`,
    for: "15m",
    severity: "warning",
    summary: "A node is not ready.",
    description: "{{ $labels.node }} is not ready, and nobody has cordoned it.",
  },
  {
    alert: "KubeNodeUnreachable",
    expr: `max by (node) ${inService("kube_node_spec_taint", `${KSM}, key="node.kubernetes.io/unreachable", effect="NoSchedule"`)} == 1 unless on (node) kube_node_spec_taint{key=~"${LEAVING}"}`,
    for: "15m",
    severity: "warning",
    summary: "A node is unreachable.",
    description: "The control plane no longer hears from {{ $labels.node }}.",
  },
  {
    alert: "KubeletInstanceUnreachable",
    expr: `${inService("up", 'job="kubelet", metrics_path="/metrics"')} == 0`,
    for: "15m",
    severity: "warning",
    summary: "Prometheus cannot reach a kubelet.",
    description: "The kubelet of {{ $labels.node }} does not answer, so its pods have no usage metrics.",
  },
  {
    alert: "TargetDown",
    threshold: 10,
    expr: (threshold) =>
      `100 * count by (job, namespace, service) (${TARGETS} == 0) / count by (job, namespace, service) ${TARGETS} > ${threshold}`,
    for: "10m",
    severity: "warning",
    summary: "Prometheus cannot scrape some targets of a job.",
    description: '{{ printf "%.3g" $value }}% of the targets of {{ $labels.job }} in {{ $labels.namespace }} are down.',
  },
];
