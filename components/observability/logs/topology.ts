import type { Path, Values } from "../../../lib/values";
import { type Footprint, gibibytes, storageAffinity, resources, zoneSpread } from "../../contracts/kubernetes";
import type { Site } from "../../contracts/site";
import { HELPER } from "../../contracts/sizes";
import type { Disk } from "../../helm/disks";
import type { LogsSite } from "./options";
import { type LogsMode, LOKI_SIZES } from "./sizes";

/** Which of Loki's workloads run in a mode, how many of each, and on what disks. */
export function topologyValues(site: LogsSite, mode: LogsMode): Values {
  const { size, storageClass } = site;
  const { replicationFactor, replicas, monolith, ingester, querier, light } = LOKI_SIZES[size];
  const disk = { storageClass, size: gibibytes(site.logs.diskGiB ?? LOKI_SIZES[size].diskGiB) };
  const claims = { enabled: true, claims: [{ name: "data", accessModes: ["ReadWriteOnce"], ...disk }] };
  const part = (component: string, count: number, footprint: Footprint): Values => ({
    replicas: count,
    resources: resources(footprint),
    podDisruptionBudget: { enabled: true, maxUnavailable: 1 },
    ...storageAffinity(site),
    topologySpreadConstraints: zoneSpread(site, {
      "app.kubernetes.io/name": "loki",
      "app.kubernetes.io/component": component,
    }),
  });
  // These three run by default, and the chart refuses to mix them with another mode.
  const noScalableParts = { read: { replicas: 0 }, write: { replicas: 0 }, backend: { replicas: 0 } };

  switch (mode) {
    case "monolithic":
      return {
        deploymentMode: "Monolithic",
        ...noScalableParts,
        singleBinary: { ...part("single-binary", replicationFactor, monolith), persistence: disk },
      };
    case "simple-scalable":
      return {
        deploymentMode: "SimpleScalable",
        write: { ...part("write", replicationFactor, ingester), persistence: disk },
        read: part("read", replicas, querier),
        // By default this claim, which holds the compactor's list of what to delete, goes with its pod.
        backend: {
          ...part("backend", replicas, querier),
          persistence: { ...disk, enableStatefulSetAutoDeletePVC: false },
        },
      };
    case "distributed":
      return {
        deploymentMode: "Distributed",
        ...noScalableParts,
        // There are as many ingesters as copies, one a zone, so every zone holds every line.
        ingester: {
          ...part("ingester", replicationFactor, ingester),
          zoneAwareReplication: { enabled: false },
          persistence: claims,
        },
        distributor: part("distributor", replicas, light),
        querier: part("querier", replicas, querier),
        queryFrontend: part("query-frontend", replicas, light),
        queryScheduler: {
          ...part("query-scheduler", replicas, light),
          // Queriers connect to every scheduler, and must stay with one that is draining its queue.
          service: { publishNotReadyAddresses: true },
        },
        indexGateway: part("index-gateway", replicas, light),
        compactor: { replicas: 1, resources: resources(light), persistence: claims, ...storageAffinity(site) },
        ruler: { ...part("ruler", replicas, light), sidecar: true },
      };
  }
}

function diskOf(section: string, claimPrefix: string, within: Path = []): Disk {
  const keys = [
    "persistence",
    "enabled",
    "kind",
    "autoscaling",
    "kedaAutoscaling",
    "zoneAwareReplication",
    "fullnameOverride",
  ];
  return {
    option: "logs.diskGiB",
    claim: (replica) => `${claimPrefix}-${replica}`,
    size: [section, "persistence", ...within, "size"],
    storageClass: [section, "persistence", ...within, "storageClass"],
    replicas: [section, "replicas"],
    decidedBy: [["deploymentMode"], ...keys.map((key) => [section, key])],
  };
}

export const LOKI_DISKS: Record<LogsMode, Disk[]> = {
  monolithic: [diskOf("singleBinary", "storage-loki")],
  "simple-scalable": ["write", "backend"].map((section) => diskOf(section, `data-loki-${section}`)),
  distributed: ["ingester", "compactor"].map((section) => diskOf(section, `data-loki-${section}`, ["claims", 0])),
};

/** The chart has both of these the other way round. */
export const SERVICE_VALUES: Values = {
  // Clients must not be sent to a pod that is starting, or lost with its zone.
  defaults: { service: { publishNotReadyAddresses: false } },
  // On a first install no pod is ready until it has found the others through this Service.
  memberlist: { service: { publishNotReadyAddresses: true } },
};

/** How long a cached answer can hide lines that arrived after it. The chart's default is 12 hours. */
export const RESULTS_VALIDITY = "15m";

/** The chart's default caches ask for 11 GiB, more than a small node has. */
export function cacheValues({ size }: Site): Values {
  const { cacheMiB } = LOKI_SIZES[size];
  const cache = (allocatedMemory?: number): Values =>
    allocatedMemory === undefined
      ? { enabled: false }
      : { enabled: true, allocatedMemory, allocatedCPU: "100m", writebackSizeLimit: "100MB" };
  return {
    chunksCache: cache(cacheMiB?.chunks),
    resultsCache: { ...cache(cacheMiB?.results), defaultValidity: RESULTS_VALIDITY },
    memcachedExporter: { resources: resources(HELPER) },
  };
}
