import { SIZES } from "../../sizes";
import {
  type Address,
  claimSpec,
  hostPort,
  httpUrl,
  resources,
  RESTRICTED_CONTAINER,
  spreadOverZones,
} from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
import { prometheusReplicas } from "../metrics/addresses";
import type { Site } from "../site";
import { GATEWAY } from "./addresses";
import { COLLECTOR_VALUES, DURABLE_DELIVERY, listenOn, lokiExporter, podMetadata, STORAGE_FOLDER } from "./common";
import { FARGATE_LOG_LABELS } from "./fargate-logs";
import { logLabels } from "./log-labels";

export interface Destinations {
  loki: Address;
  tempo: Address;
}

/** otel-gateway: takes applications' OTLP and Fargate's logs, and queues them on disk for their stores. */
export function gatewayValues(site: Site, destinations: Destinations): Values {
  const { replicas, footprint, diskGiB } = SIZES[site.size].gateway;
  const { port } = GATEWAY.containerLogs;
  return mergeValues(COLLECTOR_VALUES, {
    fullnameOverride: "otel-gateway",
    mode: "statefulset",
    replicaCount: replicas,
    resources: resources(footprint),
    podDisruptionBudget: { enabled: replicas > 1, maxUnavailable: 1 },
    topologySpreadConstraints: spreadOverZones({ "app.kubernetes.io/instance": "otel-gateway" }),
    ports: { "container-logs": { enabled: true, containerPort: port, servicePort: port, protocol: "TCP" } },
    podSecurityContext: { runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001 },
    securityContext: RESTRICTED_CONTAINER,
    statefulset: {
      volumeClaimTemplates: [{ metadata: { name: "queue" }, spec: claimSpec(site.storageClass, diskGiB) }],
    },
    extraVolumeMounts: [{ name: "queue", mountPath: STORAGE_FOLDER }],
    alternateConfig: gatewayConfig(site, destinations),
  });
}

function gatewayConfig({ size, environment }: Site, { loki, tempo }: Destinations): Values {
  const prometheus = Object.fromEntries(
    prometheusReplicas(size).map((replica, index) => [
      `prometheus_remote_write/${index}`,
      { endpoint: httpUrl(replica, "/api/v1/write") },
    ]),
  );
  const fromPods = ["memory_limiter", "k8s_attributes"];
  return {
    receivers: {
      otlp: {
        protocols: {
          grpc: { endpoint: listenOn(GATEWAY.otlpGrpc.port) },
          http: { endpoint: listenOn(GATEWAY.otlpHttp.port) },
        },
      },
      "otlp/fargate": { protocols: { http: { endpoint: listenOn(GATEWAY.containerLogs.port) } } },
    },
    processors: {
      k8s_attributes: podMetadata([{ from: "resource_attribute", name: "k8s.pod.uid" }, { from: "connection" }]),
      // Alloy puts its labels on each record, and Loki indexes only those of the resource.
      "groupbyattrs/fargate": { keys: FARGATE_LOG_LABELS },
      "transform/labels": logLabels(environment),
    },
    exporters: {
      "otlp_grpc/tempo": { endpoint: hostPort(tempo), tls: { insecure: true }, ...DURABLE_DELIVERY },
      "otlp_http/loki": lokiExporter(loki),
      ...prometheus,
    },
    service: {
      pipelines: {
        traces: { receivers: ["otlp"], processors: fromPods, exporters: ["otlp_grpc/tempo"] },
        metrics: { receivers: ["otlp"], processors: fromPods, exporters: Object.keys(prometheus) },
        logs: { receivers: ["otlp"], processors: [...fromPods, "transform/labels"], exporters: ["otlp_http/loki"] },
        "logs/fargate": {
          receivers: ["otlp/fargate"],
          processors: ["memory_limiter", "groupbyattrs/fargate", "transform/labels"],
          exporters: ["otlp_http/loki"],
        },
      },
    },
  };
}
