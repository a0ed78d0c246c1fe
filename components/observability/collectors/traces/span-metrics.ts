import type { Values } from "../../../../lib/values";
import { BUCKETS, SPAN_METRICS } from "../../../contracts/span-metrics";
import { SET_REPLICA_LABEL } from "../shared/metrics";

const { labels } = SPAN_METRICS;
const FLUSH_INTERVAL = "15s";
const EXPIRY = "30m";

const label = (name: string): string => `datapoint.attributes["${name}"]`;
const copy = (name: string, source: string): string => `set(${label(name)}, ${source}) where ${source} != nil`;

export function spanMetricsConnector(maxOperations: number): Values {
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
  // The defaults have only the older of each pair of names, and current SDKs' databases would be called "unknown".
  database_name_attributes: ["db.namespace", "db.name"],
  virtual_node_peer_attributes: ["peer.service", "db.namespace", "db.name", "db.system.name", "db.system"],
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
