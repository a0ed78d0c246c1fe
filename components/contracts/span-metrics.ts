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

/** The bounds of the latency histograms. */
export const BUCKETS = ["5ms", "10ms", "25ms", "50ms", "100ms", "250ms", "500ms", "1s", "2500ms", "5s", "10s", "30s"];
