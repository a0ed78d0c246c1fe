import type { Footprint } from "../../contracts/kubernetes";
import type { Size, Stateful } from "../../contracts/sizes";

export const PROMETHEUS_SIZES: Record<Size, Stateful> = {
  laptop: { replicas: 1, footprint: ["150m", "640Mi", "1536Mi"], diskGiB: 5 },
  small: { replicas: 1, footprint: ["250m", "1536Mi", "2560Mi"], diskGiB: 20 },
  medium: { replicas: 1, footprint: ["500m", "3Gi", "4Gi"], diskGiB: 50 },
  large: { replicas: 2, footprint: ["750m", "4Gi", "8Gi"], diskGiB: 150 },
};

export const KUBE_STATE_METRICS_SIZES: Record<Size, Footprint> = {
  laptop: ["20m", "64Mi", "256Mi"],
  small: ["20m", "64Mi", "256Mi"],
  medium: ["20m", "128Mi", "384Mi"],
  large: ["50m", "256Mi", "768Mi"],
};

/** Containers that are the same in every size. */
export const FOOTPRINTS = {
  operator: ["20m", "96Mi", "384Mi"],
  nodeExporter: ["20m", "32Mi", "128Mi"],
  crdUpgrade: ["10m", "128Mi", "512Mi"],
} as const satisfies Record<string, Footprint>;

/**
 * The memory to allow for each series in Prometheus's head, and for all else. At a million series the `series` benchmark
 * finds about 2,500 bytes a series while Prometheus only scrapes, and 3,600 while it also counts them.
 */
export const BYTES_A_SERIES = 4096;
export const BYTES_WITHOUT_SERIES = 256 * 2 ** 20;
