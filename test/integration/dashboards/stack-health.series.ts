import { counter, type Series } from "./harness";

const MIB = 2 ** 20;
const target = (job: string, container: string, pod: string) =>
  `namespace="monitoring",job="${job}",container="${container}",pod="${pod}"`;

const PROMETHEUS = target("kube-prometheus-stack-prometheus", "prometheus", "prometheus-0");
const ALERTMANAGER = target("kube-prometheus-stack-alertmanager", "alertmanager", "alertmanager-0");
const LOKI = target("monitoring/loki", "loki", "loki-0");
const TEMPO = target("tempo", "tempo", "tempo-0");
const GATEWAY = target("monitoring/otel-gateway-agent", "opentelemetry-collector", "otel-gateway-0");
const agent = (pod: string) => target("monitoring/otel-agent-agent", "opentelemetry-collector", pod);
const VOLUME = 'job="kubelet",metrics_path="/metrics",namespace="monitoring",persistentvolumeclaim="storage-loki-0"';
const CADVISOR = 'job="kubelet",metrics_path="/metrics/cadvisor",namespace="monitoring",pod="loki-0"';

const signal = (items: string, type: string, exporter: string): Series => ({
  [`otelcol_exporter_sent_${items}_total{${GATEWAY},exporter="${exporter}"}`]: counter(100),
  [`otelcol_exporter_send_failed_${items}_total{${GATEWAY},exporter="${exporter}"}`]: counter(2),
  [`otelcol_exporter_enqueue_failed_${items}_total{${GATEWAY},exporter="${exporter}"}`]: counter(1),
  [`otelcol_receiver_refused_${items}_total{${GATEWAY},receiver="otlp",transport="grpc"}`]: counter(1),
  [`otelcol_exporter_queue_size{${GATEWAY},exporter="${exporter}",data_type="${type}"}`]: 64 * MIB,
  [`otelcol_exporter_queue_capacity{${GATEWAY},exporter="${exporter}",data_type="${type}"}`]: 256 * MIB,
});

/** A stack in trouble: one agent of two is down, Grafana has no pod, and every kind of data is being lost. */
export const series: Series = {
  ...Object.fromEntries(
    [PROMETHEUS, ALERTMANAGER, LOKI, TEMPO, GATEWAY, agent("a"), target("fargate-logs", "alloy", "fargate-logs-0")].map(
      (labels) => [`up{${labels}}`, 1],
    ),
  ),
  [`up{${agent("b")}}`]: 0,
  ...signal("log_records", "logs", "otlp_http/loki"),
  ...signal("spans", "traces", "otlp_grpc/tempo"),
  ...signal("metric_points", "metrics", "otlp_http/prometheus"),
  [`loki_distributor_lines_received_total{${LOKI},tenant="default"}`]: counter(100),
  [`loki_discarded_samples_total{${LOKI},tenant="default",reason="rate_limited"}`]: counter(2),
  // Loki restarted five minutes ago, which set it to zero.
  [`loki_compactor_apply_retention_last_successful_run_timestamp_seconds{${LOKI}}`]: (seconds, end) =>
    seconds < 3300 ? end - 4000 : 0,
  [`tempo_distributor_spans_received_total{${TEMPO},tenant="single-tenant"}`]: counter(100),
  [`tempo_discarded_spans_total{${TEMPO},tenant="single-tenant",reason="rate_limited"}`]: counter(2),
  [`prometheus_tsdb_head_series{${PROMETHEUS}}`]: 80_000,
  [`alertmanager_notifications_total{${ALERTMANAGER},integration="slack"}`]: counter(0.01),
  [`alertmanager_notifications_total{${ALERTMANAGER},integration="email"}`]: 0,
  [`alertmanager_notifications_failed_total{${ALERTMANAGER},integration="slack",reason="serverError"}`]: counter(0.005),
  [`kubelet_volume_stats_used_bytes{${VOLUME}}`]: 2048 * MIB,
  [`kubelet_volume_stats_capacity_bytes{${VOLUME}}`]: 10_240 * MIB,
  [`container_memory_working_set_bytes{${CADVISOR},container="loki"}`]: 512 * MIB,
  [`container_memory_working_set_bytes{${CADVISOR}}`]: 600 * MIB,
  'kube_pod_container_resource_limits{job="kube-state-metrics",namespace="monitoring",pod="loki-0",container="loki",resource="memory",unit="byte"}':
    1024 * MIB,
};
