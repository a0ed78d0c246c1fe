import { counter, histogram, type Series } from "./harness";

const MIB = 2 ** 20;

export const spanLabels = (service: string, name: string, kind: string, status = "UNSET", replica = 0) =>
  `service_name="${service}",service="${service}",namespace="shop",span_name="${name}",span_kind="SPAN_KIND_${kind}",status_code="STATUS_CODE_${status}",collector="otel-gateway-${replica}"`;

/** Half take up to 0.1 s, nine in ten up to 0.25 s, and all up to 0.5 s. */
const spans = (labels: string, rate: number): Series => ({
  [`traces_spanmetrics_calls_total{${labels}}`]: counter(rate),
  ...histogram("traces_spanmetrics_latency", labels, [
    [0.05, 0],
    [0.1, rate * 0.5],
    [0.25, rate * 0.9],
    [0.5, rate],
  ]),
});

/** `checkout` serves 20 requests a second through two gateways and fails one. `mailer (v2)` consumes 2 and fails none. */
export const SPAN_SERIES: Series = {
  ...spans(spanLabels("checkout", "POST /orders", "SERVER"), 5),
  ...spans(spanLabels("checkout", "POST /orders", "SERVER", "UNSET", 1), 4),
  ...spans(spanLabels("checkout", "POST /orders", "SERVER", "ERROR"), 1),
  ...spans(spanLabels("checkout", "GET /cart", "SERVER"), 10),
  ...spans(spanLabels("checkout", "GET /idle", "SERVER"), 0),
  ...spans(spanLabels("checkout", "SELECT orders", "CLIENT"), 30),
  ...spans(spanLabels("checkout", "price", "INTERNAL", "ERROR"), 7),
  ...spans(spanLabels("mailer (v2)", "mail process", "CONSUMER"), 2),
};

/** A Deployment's pod, as cAdvisor and kube-state-metrics report it. */
function pod(deployment: string): Series {
  const replicaSet = `${deployment}-6d5f7c9b8`;
  const where = `namespace="shop",pod="${replicaSet}-x2x7k"`;
  const cadvisor = `job="kubelet",metrics_path="/metrics/cadvisor",node="ip-10-0-1-5",${where}`;
  const app = `${cadvisor},container="app",image="shop:1"`;
  const state = `job="kube-state-metrics",${where}`;
  return {
    [`container_cpu_usage_seconds_total{${app},cpu="total"}`]: counter(0.2),
    [`container_cpu_usage_seconds_total{${cadvisor},cpu="total"}`]: counter(0.21),
    [`container_cpu_cfs_periods_total{${app}}`]: counter(10),
    [`container_cpu_cfs_throttled_periods_total{${app}}`]: counter(1),
    [`container_memory_working_set_bytes{${app}}`]: 384 * MIB,
    [`container_memory_working_set_bytes{${cadvisor},container="proxy",image="proxy:1"}`]: 32 * MIB,
    [`container_memory_working_set_bytes{${cadvisor}}`]: 420 * MIB,
    [`kube_pod_container_resource_requests{${state},container="app",resource="cpu",unit="core"}`]: 0.5,
    [`kube_pod_container_resource_requests{${state},container="app",resource="memory",unit="byte"}`]: 256 * MIB,
    [`kube_pod_container_resource_limits{${state},container="app",resource="memory",unit="byte"}`]: 512 * MIB,
    [`kube_pod_container_resource_requests{${state},container="proxy",resource="memory",unit="byte"}`]: 64 * MIB,
    [`kube_pod_owner{${state},owner_kind="ReplicaSet",owner_name="${replicaSet}",owner_is_controller="true"}`]: 1,
    [`kube_replicaset_owner{job="kube-state-metrics",namespace="shop",replicaset="${replicaSet}",owner_kind="Deployment",owner_name="${deployment}",owner_is_controller="true"}`]: 1,
  };
}

export const series: Series = { ...SPAN_SERIES, ...pod("checkout"), ...pod("checkout-worker") };

export const exemplars = {
  [`traces_spanmetrics_latency_bucket{${spanLabels("checkout", "POST /orders", "SERVER")},le="0.1"}`]: {
    trace_id: "4bf92f3577b34da6a3ce929d0e0e4736",
  },
};
