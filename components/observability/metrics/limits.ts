import type { Site } from "../site";

export const DEFAULT_SAMPLE_LIMIT = 50_000;

/** For the targets that grow with the cluster. Zero would not lift the limit: it means the global one. */
const CLUSTER_SAMPLE_LIMIT = 5_000_000;

// Both are text, because Helm prints a number of a million or more as 5e+06.
export const sampleLimit = ({ metrics }: Site): string => String(metrics.sampleLimit ?? DEFAULT_SAMPLE_LIMIT);
export const clusterSampleLimit = ({ metrics }: Site): string =>
  String(Math.max(CLUSTER_SAMPLE_LIMIT, metrics.sampleLimit ?? 0));
