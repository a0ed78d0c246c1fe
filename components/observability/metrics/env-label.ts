import type { Values } from "../../../lib/values";
import { CLUSTER_LABEL, clusterName } from "../../contracts/fleet";
import { inPrometheusSpelling } from "../../contracts/metric-drops";
import type { Site } from "../../contracts/site";

function unlessSet(label: string, replacement: unknown): Values {
  return { action: "replace", sourceLabels: [label], regex: "^$", targetLabel: label, replacement };
}

/**
 * Thanos would write an external label over a series' own label of that name, and so merge series. With it, `env` is
 * added by this rule on the way out: as Prometheus adds an external label, to whatever has none.
 */
export const envRelabelings = ({ longTermMetrics, environment }: Site): Values[] =>
  longTermMetrics ? [unlessSet("env", environment)] : [];

/** What gives alerts their `env` label, and in a fleet their `cluster`, in the Prometheus object's `spec`. */
export function alertLabelValues(site: Site): Values {
  const cluster = clusterName(site);
  const inFleet = cluster ? [unlessSet(CLUSTER_LABEL, cluster)] : [];
  const relabelings = [...envRelabelings(site), ...inFleet].map(inPrometheusSpelling);
  return {
    ...(relabelings.length > 0 && { additionalAlertRelabelConfigs: relabelings }),
    ...(!site.longTermMetrics && { externalLabels: { env: site.environment } }),
  };
}
