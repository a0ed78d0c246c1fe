import { MONITORING_NAMESPACE } from "./kubernetes";

export const IN_STACK = `namespace="${MONITORING_NAMESPACE}"`;

/** Most of the charts' monitors put the namespace before the job's name. */
const qualified = (name: string): string => `${MONITORING_NAMESPACE}/${name}`;
const jobs = (...patterns: string[]): string => `${IN_STACK}, job=~"${patterns.join("|")}"`;

const AGENT = qualified("otel-agent-agent");
const GATEWAY = qualified("otel-gateway-agent");
const FARGATE_LOGS = "fargate-logs";

/**
 * Label matchers for the scrape targets of each part, in any mode.
 * @example `up{${STACK_TARGETS.loki}}`
 */
export const STACK_TARGETS = {
  // Their config reloaders are targets of the same job.
  prometheus: `${jobs("kube-prometheus-stack-prometheus")}, container="prometheus"`,
  alertmanager: `${jobs("kube-prometheus-stack-alertmanager")}, container="alertmanager"`,
  grafana: jobs("kube-prometheus-stack-grafana"),
  loki: jobs(qualified("loki(-.+)?")),
  // The distributed chart names a job after its component alone.
  tempo: jobs(
    "tempo",
    qualified("(distributor|block-builder|live-store|querier|query-frontend|backend-scheduler|backend-worker)"),
  ),
  agent: jobs(AGENT),
  gateway: jobs(GATEWAY),
  fargateLogs: jobs(FARGATE_LOGS),
  /** Alloy exports through the collector's own code, so it has the same `otelcol_exporter_` metrics. */
  collectors: jobs(AGENT, GATEWAY, FARGATE_LOGS),
} as const;

export const COLLECTOR_SIGNALS = ["log_records", "spans", "metric_points"] as const;
export type CollectorSignal = (typeof COLLECTOR_SIGNALS)[number];

const bySignal = (stem: string): Record<CollectorSignal, string> => ({
  log_records: `otelcol_${stem}_log_records_total`,
  spans: `otelcol_${stem}_spans_total`,
  metric_points: `otelcol_${stem}_metric_points_total`,
});

export const COLLECTOR_METRICS = {
  /** By `receiver`. */
  accepted: bySignal("receiver_accepted"),
  /** By `receiver`. The sender is told, and may try again. */
  refused: bySignal("receiver_refused"),
  /** By `exporter`. */
  sent: bySignal("exporter_sent"),
  /** By `exporter`: given up on. Absent until the first failure. */
  sendFailed: bySignal("exporter_send_failed"),
  /** By `exporter`: turned away by the queue. Absent until the first failure. */
  enqueueFailed: bySignal("exporter_enqueue_failed"),
  /** By `exporter`, in bytes; for Alloy, in batches. */
  queueSize: "otelcol_exporter_queue_size",
  queueCapacity: "otelcol_exporter_queue_capacity",
  /** By `error`, which is `limit` for a point whose stream there was no room to total. */
  deltaPoints: "otelcol_deltatocumulative_datapoints_total",
  /** By `outcome`. Elasticsearch answers a request as a success even if it rejects lines in it. */
  elasticsearchDocuments: "otelcol_elasticsearch_docs_processed_total",
} as const;

export const LOKI_METRICS = {
  /** By `tenant`. */
  linesReceived: "loki_distributor_lines_received_total",
  /** By `tenant` and `reason`. Absent until the first is discarded. */
  linesDiscarded: "loki_discarded_samples_total",
  flushFailures: "loki_ingester_chunks_flush_failures_total",
  /** Zero after a start, and on each compactor that is not the elected one. */
  retentionLastSuccess: "loki_compactor_apply_retention_last_successful_run_timestamp_seconds",
  /** How many tenants this ruler has rules of. */
  ruleTenants: "loki_ruler_managers_total",
  ruleFailures: "loki_prometheus_rule_evaluation_failures_total",
  ruleAlertsDropped: "loki_prometheus_notifications_dropped_total",
  ruleSamplesFailed: "loki_ruler_wal_prometheus_remote_storage_samples_failed_total",
} as const;

export const TEMPO_METRICS = {
  /** By `tenant`. */
  spansReceived: "tempo_distributor_spans_received_total",
  /** By `tenant` and `reason`. Absent until the first is discarded. */
  spansDiscarded: "tempo_discarded_spans_total",
  /** Monolithic mode only. */
  flushFailures: "tempo_ingester_failed_flushes_total",
  /** Distributed mode only: how far a reader of Kafka is behind. */
  partitionLag: "tempo_ingest_group_partition_lag_seconds",
} as const;

/** The sidecar's job is the name of the Service by which Query finds it. */
const THANOS_JOBS = {
  sidecar: "kube-prometheus-stack-thanos-discovery",
  query: "thanos-query",
  storeGateway: "thanos-store-gateway",
  compactor: "thanos-compact",
};

const RECEIVE_JOBS = { router: "thanos-receive-router", ingestor: "thanos-receive-ingestor" };

/** On a hub, the two halves of Thanos Receive. */
export const RECEIVE_TARGETS = {
  router: jobs(RECEIVE_JOBS.router),
  ingestor: jobs(RECEIVE_JOBS.ingestor),
  all: jobs(...Object.values(RECEIVE_JOBS)),
} as const;

export const RECEIVE_METRICS = {
  /** By `tenant`, which is the spoke, and the `code` of the answer. */
  samples: "thanos_receive_write_samples_sum",
  /** By `tenant`. */
  uploadFailures: "thanos_shipper_upload_failures_total",
} as const;

/** Of Prometheus's remote write, by `remote_name`. */
export const REMOTE_WRITE_METRICS = {
  newestSent: "prometheus_remote_storage_queue_highest_sent_timestamp_seconds",
  failed: "prometheus_remote_storage_samples_failed_total",
} as const;

export const THANOS_TARGETS = {
  sidecar: jobs(THANOS_JOBS.sidecar),
  query: jobs(THANOS_JOBS.query),
  storeGateway: jobs(THANOS_JOBS.storeGateway),
  compactor: jobs(THANOS_JOBS.compactor),
  all: jobs(...Object.values(THANOS_JOBS)),
} as const;

export const THANOS_METRICS = {
  prometheusUp: "thanos_sidecar_prometheus_up",
  uploads: "thanos_shipper_uploads_total",
  /** Becomes 1 when a sidecar has been through all of its blocks without a failure. */
  historyUploaded: "thanos_shipper_upload_compacted_done",
  /** By `operation`. */
  bucketFailures: "thanos_objstore_bucket_operation_failures_total",
  halted: "thanos_compact_halted",
  /** Counts the compactor's finished passes, each of which compacts, downsamples and applies retention. */
  passes: "thanos_compact_iterations_total",
} as const;

/** What the gateway says of an OTLP sender that has used more than half of its sample limit. */
export const OTLP_LIMIT_METRIC = {
  /** The samples in the sender's last export, over the limit. Above 1, some were dropped. */
  share: "otlp_sample_limit_ratio",
  /** The label that names the export's largest metric. */
  largest: "largest_metric",
} as const;
