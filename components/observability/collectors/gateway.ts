import { SIZES } from "../../sizes";
import { type Address, claimSpec, resources, RESTRICTED_CONTAINER } from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
import { isOn, zoneSpread } from "../parts";
import type { Site } from "../site";
import { GATEWAY, GATEWAY_PEERS } from "./addresses";
import { COLLECTOR_VALUES, listenOn, podMetadata, podMonitor, STORAGE_FOLDER } from "./common";
import { gatewayLogConfig } from "./logs/pipelines";
import { gatewayMetricConfig } from "./metrics";
import { exportVariables } from "./traces/export";
import { GATEWAY_PODS, PEERS_MANIFEST } from "./traces/peers";
import { gatewayTraceConfig, hasHop } from "./traces/pipelines";

export interface Destinations {
  loki: Address;
  tempo: Address;
}

/** otel-gateway: takes applications' telemetry and Fargate's logs, and queues them on disk for their stores. */
export function gatewayValues(site: Site, destinations: Destinations): Values {
  const { replicas, footprint, diskGiB } = SIZES[site.size].gateway;
  const traces = isOn(site, "traces");
  const hops = traces && hasHop(site);
  return mergeValues(COLLECTOR_VALUES, {
    fullnameOverride: "otel-gateway",
    mode: "statefulset",
    podMonitor: podMonitor(site),
    replicaCount: replicas,
    resources: resources(footprint),
    podDisruptionBudget: { enabled: replicas > 1, maxUnavailable: 1 },
    topologySpreadConstraints: zoneSpread(site, GATEWAY_PODS),
    ports: {
      ...(isOn(site, "logs") && { "container-logs": exposed(GATEWAY.containerLogs) }),
      ...(traces && {
        "jaeger-grpc": exposed(GATEWAY.jaegerGrpc),
        "jaeger-thrift": exposed(GATEWAY.jaegerHttp),
        "jaeger-compact": exposed(GATEWAY.jaegerCompact, "UDP"),
        "jaeger-binary": exposed(GATEWAY.jaegerBinary, "UDP"),
        zipkin: exposed(GATEWAY.zipkin),
      }),
      ...(hops && { peers: exposed(GATEWAY_PEERS) }),
    },
    extraManifests: hops ? [PEERS_MANIFEST] : undefined,
    extraEnvs: traces && site.traces.export ? exportVariables(site.traces.export) : undefined,
    podSecurityContext: { runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001 },
    securityContext: RESTRICTED_CONTAINER,
    statefulset: {
      volumeClaimTemplates: [{ metadata: { name: "queue" }, spec: claimSpec(site.storageClass, diskGiB) }],
    },
    extraVolumeMounts: [{ name: "queue", mountPath: STORAGE_FOLDER }],
    alternateConfig: gatewayConfig(site, destinations),
  });
}

function exposed({ port }: Address, protocol = "TCP"): Values {
  return { enabled: true, containerPort: port, servicePort: port, protocol };
}

function gatewayConfig(site: Site, { loki, tempo }: Destinations): Values {
  const shared = {
    receivers: {
      otlp: {
        protocols: {
          grpc: { endpoint: listenOn(GATEWAY.otlpGrpc.port) },
          http: { endpoint: listenOn(GATEWAY.otlpHttp.port) },
        },
      },
    },
    processors: {
      k8s_attributes: podMetadata([
        { from: "resource_attribute", name: "k8s.pod.uid" },
        { from: "resource_attribute", name: "k8s.pod.ip" },
        { from: "connection" },
      ]),
    },
  };
  return mergeValues(
    shared,
    isOn(site, "logs") ? gatewayLogConfig(site, loki) : undefined,
    isOn(site, "metrics") ? gatewayMetricConfig(site) : undefined,
    isOn(site, "traces") ? gatewayTraceConfig(site, tempo) : undefined,
  );
}
