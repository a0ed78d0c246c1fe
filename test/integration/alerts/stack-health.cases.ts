import type { AlertCase, Series } from "../../support/alert-cases";

const of = (metric: string, labels: string) => `${metric}{namespace="monitoring",${labels}}`;
const target = (job: string, pod = "a", more = "") => `job="${job}",pod="${pod}"${more && `,${more}`}`;
const up = (job: string, pod?: string, more?: string) => of("up", target(job, pod, more));
const statefulSet = (name: string, wanted: number, ready: number): Series => ({
  [of("kube_statefulset_replicas", `statefulset="${name}"`)]: `${wanted}x60`,
  [of("kube_statefulset_status_replicas_ready", `statefulset="${name}"`)]: `${ready}x60`,
});
const deployment = (name: string, wanted: number, ready: number): Series => ({
  [of("kube_deployment_spec_replicas", `deployment="${name}"`)]: `${wanted}x60`,
  [of("kube_deployment_status_replicas_available", `deployment="${name}"`)]: `${ready}x60`,
});

/** Makes an alert's cases. */
const about = (alert: string, usualAt = "30m") => ({
  fires: (when: string, series: Series, labels = {}, at = usualAt): AlertCase => ({
    alert,
    when,
    series,
    at,
    firing: [{ namespace: "monitoring", ...labels }],
  }),
  quiet: (when: string, series: Series, at = usualAt): AlertCase => ({ alert, when, series, at, firing: [] }),
});

const [LOKI, AGENT, GATEWAY] = ["monitoring/loki", "monitoring/otel-agent-agent", "monitoring/otel-gateway-agent"];
const NEW_STACK = { 'kube_namespace_created{namespace="monitoring"}': "0x60" };

function downCases(alert: string, series: string, always: Series = {}) {
  const { fires, quiet } = about(alert);
  return [
    fires("it stops answering", { ...always, [series]: "1x5 0x30" }),
    fires("its target is gone", { ...always, [series]: "1x5 stale" }),
    quiet("it restarts", { ...always, [series]: "1x26 0 0 0 0" }),
    quiet("the first install is under way", { ...always, ...NEW_STACK }),
    fires("the first install never brought it up", { ...always, ...NEW_STACK }, {}, "58m"),
  ];
}

const prometheus = (pod: string, container = "prometheus") =>
  up("kube-prometheus-stack-prometheus", pod, `container="${container}"`);
const alertmanager = (pod: string) => up("kube-prometheus-stack-alertmanager", pod, 'container="alertmanager"');
const PAIR = statefulSet("prometheus-kube-prometheus-stack-prometheus", 2, 1);
const TWO = statefulSet("alertmanager-kube-prometheus-stack-alertmanager", 2, 1);
const lokiUp = { [up("monitoring/loki-querier")]: "1x400" };
const tempoUp = { [up("monitoring/querier")]: "1x60" };
const lastPass = (pod: string) =>
  of("loki_compactor_apply_retention_last_successful_run_timestamp_seconds", target("monitoring/loki-backend", pod));
const sendFailed = of("otelcol_exporter_send_failed_log_records_total", target(AGENT, "a", 'exporter="loki"'));
const exported = (metric: string, job: string) => of(`otelcol_exporter_${metric}`, target(job, "a", 'exporter="x"'));
const queue = (job: string, size: string) => ({
  [exported("queue_size", job)]: size,
  [exported("queue_capacity", job)]: "100x30",
});
const lag = (container: string) =>
  of("tempo_ingest_group_partition_lag_seconds", target(`monitoring/${container}`, "a", `container="${container}"`));

/** A counter that must keep rising before anyone is told. */
function sustainedCases(alert: string, series: string, labels = {}) {
  const { fires, quiet } = about(alert);
  return [
    fires(`${series.split("{")[0]} keeps rising`, { [series]: "_x4 1+1x30" }, labels),
    quiet(`${series.split("{")[0]} rose briefly`, { [series]: "_x20 1 2 3x10" }),
  ];
}

const replica = about("PrometheusReplicaDown");
const cutShort = about("PrometheusRetentionCutShort");
const deletions = (reason: string) =>
  of(
    `prometheus_tsdb_${reason}_retentions_total`,
    target("kube-prometheus-stack-prometheus", "a", 'container="prometheus"'),
  );
const missing = about("AlertmanagerReplicaMissing");
const loki = about("LokiDown");
const tempo = about("TempoDown");
const agent = about("OtelAgentDown");
const retention = about("LokiRetentionNotRunning", "5h");
const unloaded = about("LokiRulesNotLoaded");
const ruleTenants = (pod: string) => of("loki_ruler_managers_total", target("monitoring/loki-ruler", pod));
const dropping = about("CollectorDroppingData");
const filling = about("CollectorQueueFilling");
const tempoFlushes = about("TempoFlushesFailing");
const SIDECAR = "kube-prometheus-stack-thanos-discovery";
const sidecar = about("ThanosSidecarDown");
const stalled = about("ThanosUploadsStalled", "5h");
const uploads = (pod: string) => of("thanos_shipper_uploads_total", target(SIDECAR, pod));
const halted = about("ThanosCompactorHalted");
const ofCompactor = (metric: string) => of(`thanos_compact_${metric}`, target("thanos-compact"));
const idle = about("ThanosRetentionNotRunning", "25h");
const compactorUp = { [up("thanos-compact")]: "1x1500" };
const bucket = about("ThanosBucketFailing", "45m");
const bucketFailures = of("thanos_objstore_bucket_operation_failures_total", target("thanos-store-gateway"));
const rejecting = about("ElasticsearchRejectingLines");
const documents = (outcome: string) =>
  of("otelcol_elasticsearch_docs_processed_total", target(GATEWAY, "a", `outcome="${outcome}"`));

export const cases: AlertCase[] = [
  ...downCases("PrometheusReplicaDown", prometheus("b"), { ...PAIR, [prometheus("a")]: "1x60" }),
  replica.quiet("only a reloader fails", { [prometheus("a")]: "1x30", [prometheus("a", "config-reloader")]: "0x30" }),
  cutShort.fires("a block was deleted for its size", { [deletions("size")]: "0x10 1x20" }, { pod: "a" }),
  cutShort.quiet("blocks are deleted for their age", { [deletions("size")]: "0x30", [deletions("time")]: "0+1x30" }),
  missing.fires("one of two has no pod", { ...TWO, [alertmanager("a")]: "1x30" }),
  missing.fires("none is found", {}),
  missing.quiet("upstream's alert sees it", { ...TWO, [alertmanager("a")]: "1x30", [alertmanager("b")]: "0x30" }),
  ...downCases("GrafanaDown", up("kube-prometheus-stack-grafana")),

  ...downCases("ThanosQueryDown", up("thanos-query")),
  ...downCases("ThanosStoreGatewayDown", up("thanos-store-gateway")),
  ...downCases("ThanosCompactorDown", up("thanos-compact")),
  ...downCases("ThanosSidecarDown", up(SIDECAR)),
  sidecar.fires("it cannot reach its Prometheus", {
    [up(SIDECAR)]: "1x30",
    [of("thanos_sidecar_prometheus_up", target(SIDECAR))]: "0x30",
  }),
  stalled.fires(
    "one replica of two uploads nothing",
    {
      [up(SIDECAR)]: "1x300",
      [uploads("a")]: "7x300",
      [up(SIDECAR, "b")]: "1x300",
      [uploads("b")]: "0x119 1x119 2x60",
    },
    { pod: "a" },
  ),
  stalled.quiet("a new Prometheus cuts its first block", { [up(SIDECAR)]: "1x300", [uploads("a")]: "0x185 1x115" }),
  stalled.quiet("the sidecar is new", { [up(SIDECAR)]: "_x130 1x170", [uploads("a")]: "_x130 0x170" }),
  bucket.fires("each sync fails", { [bucketFailures]: "0 1x14 2x14 3x14 4" }, { job: "thanos-store-gateway" }),
  bucket.quiet("one request failed", { [bucketFailures]: "0x10 1x35" }),
  halted.fires("it halts and stays up", { ...compactorUp, [ofCompactor("halted")]: "0x10 1x20" }),
  halted.quiet("it works", { ...compactorUp, [ofCompactor("halted")]: "0x30" }),
  idle.fires("no pass ever ends", { ...compactorUp, [ofCompactor("iterations_total")]: "3x1500" }),
  idle.quiet("passes end", { ...compactorUp, [ofCompactor("iterations_total")]: "0+1x1500" }),
  idle.quiet("the halt is the other alert's", {
    ...compactorUp,
    [ofCompactor("iterations_total")]: "3x1500",
    [ofCompactor("halted")]: "1x1500",
  }),

  ...downCases("LokiDown", up(LOKI)),
  loki.fires("no distributor is ready", { ...lokiUp, ...deployment("loki-distributor", 2, 0) }),
  loki.fires("the ingesters lose their majority", { ...lokiUp, ...statefulSet("loki-ingester", 3, 1) }),
  loki.quiet("one ingester and a cache are down", {
    ...lokiUp,
    ...statefulSet("loki-ingester", 3, 2),
    ...statefulSet("loki-chunks-cache", 1, 0),
    ...deployment("loki-read", 0, 0),
  }),
  ...sustainedCases(
    "LokiDiscardingLines",
    of("loki_discarded_samples_total", target(LOKI, "a", 'tenant="shop",reason="rate_limited"')),
    { tenant: "shop", reason: "rate_limited" },
  ),
  ...sustainedCases("LokiFlushesFailing", of("loki_ingester_chunks_flush_failures_total", target(LOKI))),
  ...[
    "loki_prometheus_rule_evaluation_failures_total",
    "loki_prometheus_notifications_dropped_total",
    "loki_ruler_wal_prometheus_remote_storage_samples_failed_total",
  ].flatMap((metric) => sustainedCases("LokiRulerFailing", of(metric, target("monitoring/loki-ruler")))),
  unloaded.fires("a restarted ruler loads nothing", { [ruleTenants("a")]: "1x5 0x30" }),
  unloaded.quiet("the other ruler has every group", { [ruleTenants("a")]: "0x30", [ruleTenants("b")]: "1x30" }),
  unloaded.quiet("a new ruler waits for its first poll", { [ruleTenants("a")]: "1x25 0x5" }),
  retention.fires("the last pass is old", { ...lokiUp, [lastPass("a")]: "0x10 600x300" }),
  retention.fires("no pass ever finishes", { ...lokiUp, [lastPass("a")]: "0x300" }),
  retention.fires("there is no compactor", lokiUp),
  retention.quiet("one candidate of two works", { ...lokiUp, [lastPass("a")]: "0x300", [lastPass("b")]: "0+60x300" }),
  retention.quiet("a restart zeroed the timestamp", { ...lokiUp, [lastPass("a")]: "0+60x200 0x100" }),
  retention.quiet("a new Loki waits for its first pass", { [up(LOKI)]: "_x270 1x30", [lastPass("a")]: "_x270 0x30" }),
  retention.quiet("all of Loki is down", { [up(LOKI)]: "0x300" }),

  ...downCases("TempoDown", up("tempo")),
  tempo.fires("no live-store is ready", { ...tempoUp, ...statefulSet("tempo-live-store", 3, 0) }),
  tempo.quiet("one distributor of two is ready", { ...tempoUp, ...deployment("tempo-distributor", 2, 1) }),
  ...sustainedCases(
    "TempoDiscardingSpans",
    of("tempo_discarded_spans_total", target("tempo", "a", 'reason="trace_too_large"')),
    { reason: "trace_too_large" },
  ),
  ...sustainedCases("TempoFlushesFailing", of("tempo_ingester_failed_flushes_total", target("tempo"))),
  tempoFlushes.fires("a block-builder falls behind", { [lag("block-builder")]: "600+60x30" }),
  tempoFlushes.quiet("only a live-store does", { [lag("block-builder")]: "300x30", [lag("live-store")]: "2000x30" }),

  ...downCases("OtelAgentDown", up(AGENT)),
  agent.fires(
    "one node has no room for it",
    { [up(AGENT)]: "1x30", [of("kube_pod_status_phase", 'pod="otel-agent-agent-b",phase="Pending"')]: "1x30" },
    { pod: "otel-agent-agent-b" },
  ),
  agent.quiet("its node is removed", { [up(AGENT)]: "1x30", [up(AGENT, "b")]: "1x5 0 stale" }),
  ...downCases("OtelGatewayDown", up(GATEWAY)),
  about("OtelGatewayDown").quiet("one replica is left", { [up(GATEWAY)]: "1x30", [up(GATEWAY, "b")]: "0x30" }),
  ...downCases("FargateLogsDown", up("fargate-logs"), statefulSet("fargate-logs", 1, 0)),
  about("FargateLogsDown").quiet("the stack has no Fargate", {}),

  dropping.fires("the counter is born at the first failure", { [sendFailed]: "_x25 10x5" }, { exporter: "loki" }),
  dropping.fires("it fails again", { [sendFailed]: "10x25 20x5" }),
  dropping.fires("it is born again after a restart", { [sendFailed]: "10x3 stale _x20 4x5" }),
  dropping.fires("two signals fail at once", {
    [exported("enqueue_failed_spans_total", GATEWAY)]: "1+1x30",
    [exported("send_failed_metric_points_total", GATEWAY)]: "1+1x30",
  }),
  dropping.fires("Alloy gives up", { [exported("send_failed_log_records_total", "fargate-logs")]: "0x25 3x5" }),
  dropping.quiet("the failure is old", { [sendFailed]: "10x30" }),
  dropping.quiet("scrapes resume after a gap", { [sendFailed]: "10x3 stale _x20 10x5" }),
  ...sustainedCases(
    "CollectorRefusingData",
    of("otelcol_receiver_refused_spans_total", target(GATEWAY, "a", 'receiver="otlp"')),
    { receiver: "otlp" },
  ),
  rejecting.fires("a mapping conflict", { [documents("failed_client")]: "_x25 3x5" }, { outcome: "failed_client" }),
  rejecting.quiet("every line is taken", { [documents("success")]: "0+100x30" }),
  filling.fires("an agent is blocked", queue(AGENT, "100x30"), { job: AGENT }),
  filling.fires("Alloy's queue grows", queue("fargate-logs", "40+2x30")),
  filling.quiet("a burst drains", queue(GATEWAY, "0x20 90x5 10x5")),
];
