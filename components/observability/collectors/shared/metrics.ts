import type { Values } from "../../../../lib/values";
import { urlOf } from "../../../contracts/connection";
import { SPAN_METRICS } from "../../../contracts/span-metrics";
import { metricDropProcessors } from "./metric-drop";
import { sampleLimitProcessors } from "./sample-limit";
import { metricStamps } from "./cluster-stamps";
import { gatewayDiskGiB, type GatewaySite } from "./options";

/**
 * Passes each request on at once, from a goroutine of its own, so that the sender never hears of a full queue behind it.
 * Told of one, it would send again to the destinations that are well.
 */
export const DETACH = "batch/detach";
export const DETACH_PROCESSOR: Values = { [DETACH]: { timeout: "0s", send_batch_size: 0 } };

/** Of the gateway's disk, for all Prometheus replicas together. */
const QUEUE_SHARE = 0.05;

const resource = (name: string): string => `resource.attributes["${name}"]`;

/** OTTL that gives a resource an attribute that it lacks, from the first source that it has. */
export function fillResource(target: string, ...sources: string[]): string[] {
  const to = resource(target);
  return sources.map(resource).map((from) => `set(${to}, ${from}) where ${to} == nil and ${from} != nil`);
}

/** The names that logs and scraped metrics have for the same things. */
export const POD_LABELS = [...fillResource("namespace", "k8s.namespace.name"), ...fillResource("pod", "k8s.pod.name")];

/** Keeps apart the series that each replica counts for itself. */
export const SET_REPLICA_LABEL = `set(datapoint.attributes["${SPAN_METRICS.labels.replica}"], "\${env:OTEL_K8S_POD_NAME}")`;

const exporterId = (index: number): string => `otlp_http/prometheus-${index}`;

/** A metrics pipeline that ends at every Prometheus replica. `metrics.drop` applies between its two lists. */
export function toPrometheus(site: GatewaySite, receiver: string, labelling: string[], later: string[] = []): Values {
  const exporters = site.connections.metrics.replicas.map((_, index) => exporterId(index));
  const dropping = Object.keys(metricDropProcessors(site.metrics.drop));
  const processors = [...labelling, ...dropping, ...later, ...Object.keys(metricStamps(site)), DETACH];
  return { receivers: [receiver], processors, exporters };
}

/** As a scrape does, keeps a label of the application's own under another name. It may be all that tells series apart. */
function targetLabel(name: string): string[] {
  const label = `datapoint.attributes["${name}"]`;
  const value = resource(name);
  return [
    `set(datapoint.attributes["exported_${name}"], ${label}) where ${value} != nil and ${label} != nil and ${label} != ${value}`,
    `set(${label}, ${value}) where ${value} != nil`,
  ];
}

const appMetricLabels = ({ resourceStatements = [] }: GatewaySite): Values => ({
  error_mode: "ignore",
  metric_statements: [
    {
      context: "resource",
      // The last becomes `instance`, without which the pods of a service would share one target_info.
      statements: [
        ...resourceStatements,
        ...POD_LABELS,
        ...fillResource("service.instance.id", "pod", "k8s.pod.ip", "host.name"),
      ],
    },
    {
      context: "datapoint",
      statements: [
        ...targetLabel("namespace"),
        ...targetLabel("pod"),
        // One pod's deltas can reach several replicas, and each has its own running total.
        `${SET_REPLICA_LABEL} where metric.aggregation_temporality == AGGREGATION_TEMPORALITY_DELTA`,
      ],
    },
  ],
});

/**
 * Applications' OTLP metrics, and the exporters that all metrics leave by. They use Prometheus's OTLP receiver, because
 * the remote write exporter cannot use the disk queue.
 */
export function gatewayMetricConfig(site: GatewaySite): Values {
  const replicas = site.connections.metrics.replicas;
  const delivery = {
    timeout: "30s",
    // One request at a time, since Prometheus drops exemplars that are out of order. Requests are not merged, since it
    // refuses a whole one for a single bad sample.
    sending_queue: {
      enabled: true,
      storage: "file_storage",
      sizer: "bytes",
      queue_size: Math.floor((gatewayDiskGiB(site) * 2 ** 30 * QUEUE_SHARE) / replicas.length),
      num_consumers: 1,
    },
    retry_on_failure: { enabled: true, initial_interval: "1s", max_interval: "15s", max_elapsed_time: "0s" },
  };
  const { drop, sampleLimit, otlpSampleLimit = sampleLimit } = site.metrics;
  const labelling = { "transform/app-metrics": appMetricLabels(site) };
  // What is dropped does not count against the limit, and what is over the limit takes none of the shared streams.
  const later = {
    ...sampleLimitProcessors(otlpSampleLimit),
    delta_to_cumulative: { max_stale: "30m", max_streams: 100_000 },
  };
  return {
    processors: { ...labelling, ...metricDropProcessors(drop), ...later, ...metricStamps(site), ...DETACH_PROCESSOR },
    exporters: Object.fromEntries(
      replicas.map((replica, index) => [exporterId(index), { endpoint: urlOf(replica, "/api/v1/otlp"), ...delivery }]),
    ),
    service: {
      pipelines: {
        metrics: toPrometheus(
          site,
          "otlp",
          ["memory_limiter", "k8s_attributes", ...Object.keys(labelling)],
          Object.keys(later),
        ),
      },
    },
  };
}
