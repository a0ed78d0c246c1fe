import { podRequests } from "../../../lib/quantity";
import type { Series } from "../../support/alert-cases";

export const MINUTES = 150;
const GIB = 2 ** 30;
const EC2 = ["ip-10-0-1-1", "ip-10-0-1-2"];
const FARGATE = "fargate-ip-10-0-1-3";

type Labels = Record<string, string>;
const steady = (value: number) => `${value}+0x${MINUTES}`;
const rising = (perSecond: number) => `0+${perSecond * 60}x${MINUTES}`;

/**
 * A stand-in for a dev cluster from its first minute: two t3.large nodes that run the rendered workloads with their
 * real requests, and one Fargate pod. The series are modelled on what the rules read, not recorded from a cluster.
 */
export function healthyCluster(objects: any[]): Series {
  const series: Series = {};
  const add = (labels: Labels, metrics: Record<string, number | string>) => {
    const text = Object.entries(labels).map(([name, value]) => `${name}="${value}"`);
    for (const [metric, value] of Object.entries(metrics))
      series[`${metric}{${text}}`] = typeof value === "number" ? steady(value) : value;
  };
  const state = (labels: Labels, metrics: Record<string, number | string>) =>
    add({ job: "kube-state-metrics", ...labels }, metrics);
  const kubelet = (node: string, path = "/metrics") => ({ job: "kubelet", metrics_path: path, node, instance: node });

  function addNode(node: string, cpu: number, memory: number, pods: number) {
    state({ node }, { kube_node_info: 1, kube_node_spec_unschedulable: 0, kube_node_created: 0 });
    state({ node, condition: "Ready", status: "true" }, { kube_node_status_condition: 1 });
    state({ node, condition: "MemoryPressure", status: "true" }, { kube_node_status_condition: 0 });
    for (const [resource, value] of Object.entries({ cpu, memory, pods }))
      state({ node, resource }, { kube_node_status_allocatable: value, kube_node_status_capacity: value });
    add(kubelet(node), { up: 1, kubelet_node_name: 1, kubelet_running_pods: Math.ceil(pods / 2) });
    add({ ...kubelet(node), git_version: "v1.36.1-eks" }, { kubernetes_build_info: 1 });
    add(kubelet(node, "/metrics/cadvisor"), { up: 1 });
  }

  function addPod(
    namespace: string,
    pod: string,
    node: string,
    owner: string,
    { cpu, memory }: { cpu: number; memory: number },
  ) {
    const id = { namespace, pod, uid: pod };
    state({ ...id, node }, { kube_pod_info: 1 });
    state({ ...id, owner_kind: owner, owner_name: pod }, { kube_pod_owner: 1 });
    state({ ...id, phase: "Running" }, { kube_pod_status_phase: 1 });
    state({ ...id, phase: "Pending" }, { kube_pod_status_phase: "1x2 0x148" });
    state({ ...id, condition: "true" }, { kube_pod_status_ready: "0x2 1x148" });
    state({ ...id, container: "main" }, { kube_pod_container_status_restarts_total: 0, kube_pod_container_info: 1 });
    for (const [resource, value] of Object.entries({ cpu, memory }))
      state({ ...id, node, container: "main", resource }, { kube_pod_container_resource_requests: value });
    add(
      { ...kubelet(node, "/metrics/cadvisor"), namespace, pod, container: "main", image: "image" },
      { container_cpu_usage_seconds_total: rising(cpu / 2), container_memory_working_set_bytes: memory / 2 },
    );
  }

  for (const node of EC2) {
    addNode(node, 1.93, 6.9 * GIB, 35);
    state({ node }, { kube_node_labels: 1 });
    add({ job: "kube-proxy", instance: node }, { up: 1 });
    const exporter = { job: "node-exporter", instance: node, namespace: "monitoring", pod: `exporter-${node}` };
    add(exporter, {
      up: 1,
      node_load1: 0.8,
      node_memory_MemTotal_bytes: 7.6 * GIB,
      node_memory_MemAvailable_bytes: 3 * GIB,
      node_timex_sync_status: 1,
      node_timex_offset_seconds: 0,
    });
    for (const cpu of ["0", "1"])
      for (const [mode, share] of Object.entries({ user: 0.25, idle: 0.75 }))
        add({ ...exporter, cpu, mode }, { node_cpu_seconds_total: rising(share) });
    add(
      { ...exporter, fstype: "xfs", mountpoint: "/" },
      { node_filesystem_size_bytes: 50 * GIB, node_filesystem_avail_bytes: 35 * GIB, node_filesystem_readonly: 0 },
    );
    add(
      { job: "monitoring/otel-agent-agent", namespace: "monitoring", pod: `agent-${node}` },
      { up: 1, otelcol_exporter_queue_size: 1, otelcol_exporter_queue_capacity: 1000 },
    );
  }

  // A Fargate node has room for one pod, and no node-exporter or kube-proxy.
  addNode(FARGATE, 2, 3.7 * GIB, 1);
  state({ node: FARGATE, label_eks_amazonaws_com_compute_type: "fargate" }, { kube_node_labels: 1 });
  state(
    { node: FARGATE, key: "eks.amazonaws.com/compute-type", value: "fargate", effect: "NoSchedule" },
    { kube_node_spec_taint: 1 },
  );
  addPod("default", "web", FARGATE, "ReplicaSet", { cpu: 0.25, memory: GIB / 4 });
  state(
    { namespace: "default", pod: "web", uid: "web", annotation_capacity_provisioned: "0.25vCPU 0.5GB" },
    { kube_pod_annotations: 1 },
  );

  let placed = 0;
  for (const { kind, metadata, spec } of objects) {
    const operated = kind === "Prometheus" || kind === "Alertmanager";
    if (!operated && !["Deployment", "StatefulSet", "DaemonSet"].includes(kind)) continue;
    const { namespace } = metadata;
    const name = operated ? `${kind.toLowerCase()}-${metadata.name}` : metadata.name;
    const replicas = kind === "DaemonSet" ? EC2.length : (spec.replicas ?? 1);
    const requests = podRequests(operated ? { containers: [spec] } : spec.template.spec);
    for (let index = 0; index < replicas; index++)
      addPod(namespace, `${name}-${index}`, EC2[placed++ % 2]!, kind, requests);
    const ready = `0x2 ${replicas}x148`;
    if (kind === "Deployment")
      state(
        { namespace, deployment: name },
        {
          kube_deployment_spec_replicas: replicas,
          kube_deployment_status_replicas_available: ready,
          kube_deployment_status_replicas_updated: replicas,
        },
      );
    else if (kind !== "DaemonSet")
      state(
        { namespace, statefulset: name },
        {
          kube_statefulset_replicas: replicas,
          kube_statefulset_status_replicas_ready: ready,
          kube_statefulset_status_replicas_updated: replicas,
        },
      );
  }

  state({ namespace: "monitoring" }, { up: 1, kube_namespace_created: 0 });
  for (const job of ["apiserver", "kube-scheduler", "kube-controller-manager"]) add({ job }, { up: 1 });
  add({ job: "apiserver", verb: "GET", code: "200" }, { apiserver_request_total: rising(10) });
  const target = (job: string, container: string, metrics = {}) =>
    add({ job, namespace: "monitoring", container, pod: `${container}-0`, instance: container }, { up: 1, ...metrics });
  target("kube-prometheus-stack-prometheus", "prometheus", {
    prometheus_config_last_reload_successful: 1,
    prometheus_notifications_alertmanagers_discovered: 1,
    prometheus_tsdb_head_samples_appended_total: rising(2000),
  });
  target("kube-prometheus-stack-alertmanager", "alertmanager", {
    alertmanager_config_last_reload_successful: 1,
    alertmanager_cluster_members: 1,
  });
  target("kube-prometheus-stack-grafana", "grafana");
  // Retention first runs a while after Loki starts.
  target("monitoring/loki", "loki", {
    loki_compactor_apply_retention_last_successful_run_timestamp_seconds: "0x19 1200+60x130",
    loki_ruler_managers_total: "0x2 1x147",
  });
  target("tempo", "tempo");
  target("monitoring/otel-gateway-agent", "gateway");
  target("fargate-logs", "alloy");
  add(
    { ...kubelet(EC2[0]!), namespace: "monitoring", persistentvolumeclaim: "data" },
    {
      kubelet_volume_stats_capacity_bytes: 20 * GIB,
      kubelet_volume_stats_used_bytes: GIB,
      kubelet_volume_stats_available_bytes: 19 * GIB,
    },
  );
  return series;
}
