import type { Footprint } from "./support/kubernetes";

export const SIZE_NAMES = ["laptop", "small", "medium", "large"] as const;

/** `laptop` suits one node of kind, `small` dev, `medium` staging and `large` prod. */
export type Size = (typeof SIZE_NAMES)[number];

export const LOGS_MODES = ["monolithic", "simple-scalable", "distributed"] as const;
export type LogsMode = (typeof LOGS_MODES)[number];

interface Stateful {
  replicas: number;
  footprint: Footprint;
  diskGiB: number;
}

/** What one tenant may send and ask. */
export interface LokiLimits {
  /** MiB a second. Twice as much, and at least 16 MiB, passes in a burst. */
  ingestionRateMiB: number;
  /** MiB a second of one stream, which all the pods of an app share. */
  streamRateMiB: number;
  /** Sets of index labels that are being written to at once. */
  maxStreams: number;
  maxQuerySeries: number;
  maxQueryLines: number;
  queryParallelism: number;
}

export interface LokiSizing {
  mode: LogsMode;
  /** Copies of each line, and so the number of ingesters. */
  replicationFactor: 1 | 3;
  /** Replicas of each stateless part. */
  replicas: number;
  diskGiB: number;
  monolith: Footprint;
  ingester: Footprint;
  querier: Footprint;
  /** Every other part: distributor, frontend, scheduler, index gateway, compactor and ruler. */
  light: Footprint;
  /** Memory of the two memcached caches; none where absent. */
  cacheMiB?: { chunks: number; results: number };
  /** An ingester holds each stream's open chunk in memory, so small ones close theirs sooner. */
  chunks: { targetKiB: number; idleMinutes: number };
  /** Pieces of queries that one querier runs at once. */
  concurrentQueries: number;
  limits: LokiLimits;
}

export interface TempoSizing extends Omit<Stateful, "replicas"> {
  limits: {
    megabytesPerSecond: number;
    /** Traces that are still receiving spans. Tempo discards new ones beyond it. */
    liveTraces: number;
    traceMegabytes: number;
    /** Where monolithic Tempo cuts a block, which it then rewrites in memory and on disk. */
    blockMiB: number;
    /** Jobs that one querier runs at once. */
    queryJobs: number;
    searchResults: number;
  };
  distributed: {
    /** Replicas of the distributor, frontend, querier and backend worker. */
    replicas: number;
    /** Block-builders and live-stores, one of each for a partition. */
    consumer: Footprint;
    /** Queriers and backend workers. */
    worker: Footprint;
    /** Distributor, frontend and scheduler. */
    light: Footprint;
    cache: { sizeMiB: number; footprint: Footprint };
  };
}

export interface Sizing {
  zones: 2 | 3;
  storageZones: number;
  natGateways: "single" | "per-zone";
  nodes: { instanceType: string; minPerZone: number; maxPerZone: number; diskGiB: number; autoscaler: boolean };
  /** Replicas of the small stateless servers that autoscaling depends on. */
  apiReplicas: number;
  prometheus: Stateful;
  alertmanager: Stateful;
  kubeStateMetrics: Footprint;
  grafana: Footprint;
  loki: LokiSizing;
  tempo: TempoSizing;
  gateway: Stateful;
  agent: Footprint;
  fargateLogs: Footprint;
}

const SMALL: Sizing = {
  zones: 2,
  storageZones: 1,
  natGateways: "single",
  nodes: { instanceType: "t3.large", minPerZone: 2, maxPerZone: 3, diskGiB: 20, autoscaler: false },
  apiReplicas: 1,
  prometheus: { replicas: 1, footprint: ["250m", "1536Mi", "2560Mi"], diskGiB: 20 },
  alertmanager: { replicas: 1, footprint: ["10m", "64Mi", "128Mi"], diskGiB: 1 },
  kubeStateMetrics: ["20m", "64Mi", "256Mi"],
  grafana: ["50m", "384Mi", "768Mi"],
  loki: {
    mode: "monolithic",
    replicationFactor: 1,
    replicas: 1,
    diskGiB: 10,
    monolith: ["150m", "768Mi", "1536Mi"],
    ingester: ["100m", "512Mi", "1Gi"],
    querier: ["50m", "256Mi", "1Gi"],
    light: ["25m", "128Mi", "512Mi"],
    chunks: { targetKiB: 1024, idleMinutes: 30 },
    concurrentQueries: 2,
    limits: {
      ingestionRateMiB: 4,
      streamRateMiB: 3,
      maxStreams: 5000,
      maxQuerySeries: 500,
      maxQueryLines: 5000,
      queryParallelism: 16,
    },
  },
  tempo: {
    footprint: ["100m", "512Mi", "1536Mi"],
    diskGiB: 10,
    limits: {
      megabytesPerSecond: 4,
      liveTraces: 30_000,
      traceMegabytes: 5,
      blockMiB: 100,
      queryJobs: 5,
      searchResults: 1_000,
    },
    distributed: {
      replicas: 1,
      consumer: ["50m", "256Mi", "1Gi"],
      worker: ["50m", "256Mi", "1Gi"],
      light: ["25m", "128Mi", "512Mi"],
      cache: { sizeMiB: 64, footprint: ["10m", "96Mi", "128Mi"] },
    },
  },
  gateway: { replicas: 1, footprint: ["100m", "256Mi", "512Mi"], diskGiB: 4 },
  agent: ["50m", "128Mi", "384Mi"],
  fargateLogs: ["25m", "128Mi", "384Mi"],
};

/** With the demo and Kubernetes' own pods, it fits one node of 4 CPUs and 6 GiB. */
const LAPTOP: Sizing = {
  ...SMALL,
  prometheus: { replicas: 1, footprint: ["150m", "640Mi", "1536Mi"], diskGiB: 5 },
  grafana: ["50m", "256Mi", "768Mi"],
  loki: { ...SMALL.loki, diskGiB: 5, monolith: ["100m", "384Mi", "1Gi"] },
  tempo: {
    ...SMALL.tempo,
    footprint: ["50m", "256Mi", "1Gi"],
    diskGiB: 5,
    limits: { ...SMALL.tempo.limits, megabytesPerSecond: 2, liveTraces: 10_000, blockMiB: 50 },
  },
  gateway: { replicas: 1, footprint: ["50m", "128Mi", "512Mi"], diskGiB: 2 },
};

/** Every number that follows a stack's size. A disk size is part of a claim template, which cannot change in place. */
export const SIZES: Record<Size, Sizing> = {
  laptop: LAPTOP,
  small: SMALL,
  medium: {
    zones: 2,
    storageZones: 2,
    natGateways: "single",
    nodes: { instanceType: "m6i.xlarge", minPerZone: 1, maxPerZone: 3, diskGiB: 40, autoscaler: true },
    apiReplicas: 1,
    prometheus: { replicas: 1, footprint: ["500m", "3Gi", "4Gi"], diskGiB: 50 },
    alertmanager: { replicas: 1, footprint: ["10m", "64Mi", "128Mi"], diskGiB: 1 },
    kubeStateMetrics: ["20m", "128Mi", "384Mi"],
    grafana: ["100m", "384Mi", "1Gi"],
    loki: {
      mode: "monolithic",
      replicationFactor: 1,
      replicas: 1,
      diskGiB: 20,
      monolith: ["500m", "2Gi", "3Gi"],
      ingester: ["250m", "1Gi", "2Gi"],
      querier: ["100m", "512Mi", "2Gi"],
      light: ["50m", "256Mi", "768Mi"],
      cacheMiB: { chunks: 512, results: 128 },
      chunks: { targetKiB: 1536, idleMinutes: 30 },
      concurrentQueries: 4,
      limits: {
        ingestionRateMiB: 10,
        streamRateMiB: 5,
        maxStreams: 10000,
        maxQuerySeries: 1000,
        maxQueryLines: 5000,
        queryParallelism: 32,
      },
    },
    tempo: {
      footprint: ["250m", "1Gi", "3Gi"],
      diskGiB: 20,
      limits: {
        megabytesPerSecond: 10,
        liveTraces: 75_000,
        traceMegabytes: 5,
        blockMiB: 250,
        queryJobs: 10,
        searchResults: 5_000,
      },
      distributed: {
        replicas: 1,
        consumer: ["100m", "512Mi", "2Gi"],
        worker: ["100m", "512Mi", "2Gi"],
        light: ["50m", "256Mi", "768Mi"],
        cache: { sizeMiB: 256, footprint: ["25m", "320Mi", "384Mi"] },
      },
    },
    gateway: { replicas: 2, footprint: ["150m", "512Mi", "1Gi"], diskGiB: 10 },
    agent: ["100m", "192Mi", "512Mi"],
    fargateLogs: ["50m", "192Mi", "512Mi"],
  },
  large: {
    zones: 3,
    storageZones: 3,
    natGateways: "per-zone",
    // Two a zone, so that a pod tied to a zone by its volume has somewhere to go when its node is lost.
    nodes: { instanceType: "m6i.xlarge", minPerZone: 2, maxPerZone: 6, diskGiB: 50, autoscaler: true },
    apiReplicas: 2,
    prometheus: { replicas: 2, footprint: ["750m", "4Gi", "8Gi"], diskGiB: 150 },
    alertmanager: { replicas: 3, footprint: ["20m", "96Mi", "256Mi"], diskGiB: 1 },
    kubeStateMetrics: ["50m", "256Mi", "768Mi"],
    grafana: ["100m", "512Mi", "1Gi"],
    loki: {
      mode: "distributed",
      replicationFactor: 3,
      replicas: 2,
      diskGiB: 30,
      monolith: ["750m", "3Gi", "5Gi"],
      ingester: ["400m", "2Gi", "4Gi"],
      querier: ["250m", "1Gi", "3Gi"],
      light: ["100m", "256Mi", "1Gi"],
      cacheMiB: { chunks: 1024, results: 256 },
      chunks: { targetKiB: 1536, idleMinutes: 60 },
      concurrentQueries: 6,
      limits: {
        ingestionRateMiB: 20,
        streamRateMiB: 10,
        maxStreams: 25000,
        maxQuerySeries: 2000,
        maxQueryLines: 10000,
        queryParallelism: 64,
      },
    },
    tempo: {
      footprint: ["500m", "2Gi", "6Gi"],
      diskGiB: 50,
      limits: {
        megabytesPerSecond: 20,
        liveTraces: 150_000,
        traceMegabytes: 10,
        blockMiB: 500,
        queryJobs: 20,
        searchResults: 10_000,
      },
      distributed: {
        replicas: 2,
        consumer: ["250m", "1Gi", "4Gi"],
        worker: ["200m", "1Gi", "3Gi"],
        light: ["100m", "256Mi", "1Gi"],
        cache: { sizeMiB: 512, footprint: ["50m", "640Mi", "768Mi"] },
      },
    },
    gateway: { replicas: 3, footprint: ["250m", "768Mi", "2Gi"], diskGiB: 20 },
    agent: ["100m", "256Mi", "512Mi"],
    fargateLogs: ["100m", "256Mi", "1Gi"],
  },
};

/** Containers that are the same in every size. */
export const FOOTPRINTS = {
  /** Config reloaders, exporters beside a server, and hook Jobs. */
  helper: ["10m", "32Mi", "96Mi"],
  /** The Python sidecars that copy ConfigMaps into Grafana and Loki. */
  configSidecar: ["10m", "96Mi", "256Mi"],
  operator: ["20m", "96Mi", "384Mi"],
  nodeExporter: ["20m", "32Mi", "128Mi"],
  pushgateway: ["10m", "32Mi", "256Mi"],
  metricsApi: ["50m", "128Mi", "512Mi"],
  clusterAutoscaler: ["100m", "300Mi", "600Mi"],
} as const satisfies Record<string, Footprint>;

/** What each Loki process caches in its own memory, in a size that has no memcached. */
export const LOKI_EMBEDDED_CACHE_MB = { chunks: 64, results: 16 } as const;

/** Disks that are the same in every size, in GiB. */
export const DISKS = { grafana: 2, pushgateway: 1, fargateLogs: 1 } as const;

/**
 * The part of a disk that one signal's queues may fill: the node's disk for the agent's logs, and the claim for each of
 * the gateway's logs and traces. The rest of the claim is for the files' overhead and the copy that compaction makes.
 */
export const QUEUE_SHARES = { agent: 1 / 40, gateway: 1 / 5 } as const;
