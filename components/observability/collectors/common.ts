import { SIZES } from "../../sizes";
import { type Address, httpUrl } from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
import { DEFAULT_TENANT, TENANT_HEADER } from "../logs/addresses";
import type { Site } from "../site";

export const STORAGE_FOLDER = "/var/lib/otelcol";

export const listenOn = (port: number): string => `\${env:MY_POD_IP}:${port}`;

/** What the agent and the gateway share. `alternateConfig` replaces the chart's pipelines, which only nulls could remove. */
export const COLLECTOR_VALUES: Values = {
  image: {
    repository: "ghcr.io/open-telemetry/opentelemetry-collector-releases/opentelemetry-collector-contrib",
    tag: "0.165.0",
  },
  ports: {
    "jaeger-compact": { enabled: false },
    "jaeger-thrift": { enabled: false },
    "jaeger-grpc": { enabled: false },
    zipkin: { enabled: false },
    metrics: { enabled: true },
  },
  clusterRole: {
    create: true,
    rules: [
      { apiGroups: [""], resources: ["pods", "namespaces"], verbs: ["get", "list", "watch"] },
      { apiGroups: ["apps"], resources: ["replicasets"], verbs: ["get", "list", "watch"] },
    ],
  },
  podMonitor: { enabled: true },
  alternateConfig: {
    extensions: { health_check: { endpoint: listenOn(13133) }, file_storage: { directory: STORAGE_FOLDER } },
    processors: { memory_limiter: { check_interval: "1s", limit_percentage: 80, spike_limit_percentage: 20 } },
    service: {
      extensions: ["health_check", "file_storage"],
      telemetry: {
        metrics: { readers: [{ pull: { exporter: { prometheus: { host: "${env:MY_POD_IP}", port: 8888 } } } }] },
      },
    },
  },
};

/** An exporter's data waits on disk, and is retried for as long as it takes. */
export const DURABLE_DELIVERY: Values = {
  sending_queue: { enabled: true, storage: "file_storage" },
  retry_on_failure: { enabled: true, max_elapsed_time: "0s" },
};

export type Role = "agent" | "gateway";

/** Queue and retry settings for one of the `queues` exporters that carry a signal (logs, or traces) out of a pod. */
export function durableDelivery({ size }: Site, role: Role, queues: number): Values {
  const bytes = role === "agent" ? 2 ** 28 : SIZES[size].gateway.diskGiB * 2 ** 28;
  return mergeValues(DURABLE_DELIVERY, { sending_queue: { sizer: "bytes", queue_size: Math.floor(bytes / queues) } });
}

export function lokiExporter(loki: Address): Values {
  return { endpoint: httpUrl(loki, "/otlp"), headers: { [TENANT_HEADER]: DEFAULT_TENANT }, ...DURABLE_DELIVERY };
}

/** The pod labels that name an application, the better one first. */
export const APP_LABELS = ["app.kubernetes.io/name", "app"];

/** Looks a record's pod up, by the first of `sources` that it has. */
export function podMetadata(sources: Values[]): Values {
  return {
    pod_association: sources.map((source) => ({ sources: [source] })),
    extract: {
      metadata: ["k8s.namespace.name", "k8s.pod.name", "k8s.node.name", "k8s.container.name"],
      labels: APP_LABELS.map((key) => ({ tag_name: `k8s.pod.label.${key}`, key, from: "pod" })),
    },
  };
}
