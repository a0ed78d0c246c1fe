import type { Values } from "../../../support/values";

/** The span metrics as Prometheus stores them. The names are those that Grafana's service map reads. */
export const SPAN_METRICS = {
  calls: "traces_spanmetrics_calls_total",
  /** A histogram in seconds: add `_bucket`, `_sum` or `_count`. */
  duration: "traces_spanmetrics_latency",
  labels: {
    service: "service_name",
    namespace: "namespace",
    spanName: "span_name",
    kind: "span_kind",
    status: "status_code",
    /** The gateway pod that counted. Sum it away. */
    replica: "collector",
  },
  errorStatus: "STATUS_CODE_ERROR",
  serverKind: "SPAN_KIND_SERVER",
  /** The label of an exemplar that holds its trace's id. */
  exemplarTraceId: "trace_id",
} as const;

const { labels } = SPAN_METRICS;
export const BUCKETS = ["5ms", "10ms", "25ms", "50ms", "100ms", "250ms", "500ms", "1s", "2500ms", "5s", "10s", "30s"];
const FLUSH_INTERVAL = "15s";
const EXPIRY = "30m";

const label = (name: string): string => `datapoint.attributes["${name}"]`;
const copy = (name: string, source: string): string => `set(${label(name)}, ${source}) where ${source} != nil`;

/** Keeps apart the series that each replica counts for itself. */
export const SET_REPLICA_LABEL = `set(${label(labels.replica)}, "\${env:OTEL_K8S_POD_NAME}")`;

export function spanMetricsConnector(maxOperations = 500): Values {
  return {
    namespace: "traces.spanmetrics",
    histogram: { unit: "s", explicit: { buckets: BUCKETS } },
    // A random id would start new series at each restart. The pod's name takes its place.
    exclude_dimensions: ["collector.instance.id"],
    // A service's pods share their series, so a rollout adds none.
    resource_metrics_key_attributes: ["service.name", "namespace"],
    add_resource_attributes: true,
    aggregation_cardinality_limit: maxOperations,
    exemplars: { enabled: true },
    metrics_flush_interval: FLUSH_INTERVAL,
    metrics_expiration: EXPIRY,
    series_expiration: EXPIRY,
  };
}

/** Labels come from the resource, because the series that takes the overflow has none of its own. */
export const SPAN_METRIC_LABELS: Values = {
  error_mode: "ignore",
  metric_statements: [
    {
      context: "metric",
      conditions: ['metric.name == "traces.spanmetrics.duration"'],
      // With a unit, Prometheus would add _seconds to the name.
      statements: ['set(metric.unit, "")', `set(metric.name, "${SPAN_METRICS.duration}")`],
    },
    {
      context: "datapoint",
      statements: [
        'delete_key(datapoint.attributes, "service.name")',
        copy(labels.service, 'resource.attributes["service.name"]'),
        // The table beside Grafana's service map filters by this one.
        copy("service", 'resource.attributes["service.name"]'),
        copy(labels.namespace, 'resource.attributes["namespace"]'),
        SET_REPLICA_LABEL,
      ],
    },
    // These are of whichever pod sent first, and would become job and instance.
    { context: "resource", statements: ['delete_matching_keys(resource.attributes, ".*")'] },
  ],
};

export const SERVICE_GRAPH_CONNECTOR: Values = {
  latency_histogram_buckets: BUCKETS,
  dimensions: ["namespace"],
  // SDKs send every 5 s, so the two sides of a call can arrive that far apart.
  store: { ttl: "15s", max_items: 50_000 },
  metrics_flush_interval: FLUSH_INTERVAL,
};

/** An edge belongs to the service that was called. */
export const SERVICE_GRAPH_LABELS: Values = {
  error_mode: "ignore",
  metric_statements: [
    {
      context: "datapoint",
      statements: [
        copy(labels.service, label("server")),
        copy(labels.namespace, label("client_namespace")),
        copy(labels.namespace, label("server_namespace")),
        SET_REPLICA_LABEL,
      ],
    },
  ],
};

/** The connector counts a span that has no trace id, but makes no exemplar of it. */
export function exemplarsOnlyOf(kept: string): Values {
  const statements = [`set(span.trace_id, TraceID(0x${"0".repeat(32)})) where not (${kept})`];
  return { error_mode: "ignore", trace_statements: [{ context: "span", statements }] };
}
