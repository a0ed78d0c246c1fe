import { mapAt } from "../../../lib/tree";
import { mergeValues, type Values } from "../../../lib/values";
import { GATEWAY, GATEWAY_PEERS } from "../../contracts/addresses";
import {
  type Address,
  claimSpec,
  onStorageNodes,
  resources,
  RESTRICTED_CONTAINER,
  withRole,
  zoneSpread,
} from "../../contracts/kubernetes";
import { isOn } from "../../contracts/signals";
import type { Disk } from "../../helm/disks";
import type { EventsSite } from "./events/options";
import type { LogExportSite } from "./export/options";
import { copyVariables, gatewayCopies, toCopies } from "./export/pipelines";
import type { LogPipelineSite } from "./logs/options";
import { gatewayLogConfig } from "./logs/pipelines";
import {
  BASE_EXTENSIONS,
  COLLECTOR_VALUES,
  listenForForwards,
  podMetadata,
  podMonitor,
  STORAGE_FOLDER,
} from "./shared/common";
import { gatewayMetricConfig } from "./shared/metrics";
import { gatewayDiskGiB } from "./shared/options";
import { GATEWAY_SIZES } from "./shared/sizes";
import { exportVariables } from "./traces/export";
import type { TracePipelineSite } from "./traces/options";
import { GATEWAY_PODS, PEERS_MANIFEST } from "./traces/peers";
import { gatewayTraceConfig, hasHop } from "./traces/pipelines";

export type CollectorsSite = LogPipelineSite & EventsSite & LogExportSite & TracePipelineSite;

const CLAIM = ["statefulset", "volumeClaimTemplates", 0, "spec"];

export const GATEWAY_DISK: Disk = {
  option: "gateway.diskGiB",
  claim: (replica) => `queue-otel-gateway-${replica}`,
  size: [...CLAIM, "resources", "requests", "storage"],
  storageClass: [...CLAIM, "storageClassName"],
  replicas: ["replicaCount"],
  decidedBy: [["mode"], ["statefulset", "volumeClaimTemplates"], ["autoscaling"]],
};

/** otel-gateway: takes applications' telemetry and Fargate's logs, and queues them on disk for their stores. */
export function gatewayValues(site: CollectorsSite): Values {
  const { replicas, footprint } = GATEWAY_SIZES[site.size];
  const traces = isOn(site, "traces");
  const hops = traces && hasHop(site);
  const variables = [...exportVariables((traces && site.traces.export) || []), ...copyVariables(site)];
  const { roleArn } = site.gateway;
  return mergeValues(COLLECTOR_VALUES, roleArn ? withRole(roleArn) : undefined, {
    fullnameOverride: "otel-gateway",
    mode: "statefulset",
    podMonitor: podMonitor(site),
    replicaCount: replicas,
    resources: resources(footprint),
    podDisruptionBudget: { enabled: replicas > 1, maxUnavailable: 1 },
    ...onStorageNodes(site),
    topologySpreadConstraints: zoneSpread(site, GATEWAY_PODS),
    ports: {
      ...(isOn(site, "logs") && { "container-logs": exposed(GATEWAY.containerLogs) }),
      ...(toCopies(site).length > 0 && { "log-copies": exposed(GATEWAY.logCopies) }),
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
    extraEnvs: variables.length > 0 ? variables : undefined,
    podSecurityContext: { runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001 },
    securityContext: RESTRICTED_CONTAINER,
    statefulset: {
      volumeClaimTemplates: [{ metadata: { name: "queue" }, spec: claimSpec(site.storageClass, gatewayDiskGiB(site)) }],
    },
    extraVolumeMounts: [{ name: "queue", mountPath: STORAGE_FOLDER }],
    alternateConfig: gatewayConfig(site),
  });
}

function exposed({ port }: Address, protocol = "TCP"): Values {
  return { enabled: true, containerPort: port, servicePort: port, protocol };
}

function gatewayConfig(site: CollectorsSite): Values {
  const shared = {
    receivers: {
      otlp: {
        protocols: {
          grpc: { endpoint: listenForForwards(GATEWAY.otlpGrpc.port) },
          http: { endpoint: listenForForwards(GATEWAY.otlpHttp.port) },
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
  const config = mergeValues(
    shared,
    isOn(site, "logs") ? gatewayLogConfig(site, toCopies(site)) : undefined,
    gatewayCopies(site),
    isOn(site, "metrics") ? gatewayMetricConfig(site) : undefined,
    isOn(site, "traces") ? gatewayTraceConfig(site) : undefined,
  );
  const extensions = new Set([...BASE_EXTENSIONS, ...Object.keys(mapAt(config, ["extensions"]))]);
  return mergeValues(config, { service: { extensions: [...extensions] } });
}
