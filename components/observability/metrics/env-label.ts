import type { Values } from "../../../lib/values";
import type { Site } from "../../contracts/site";

/**
 * Thanos would write an external label over a series' own label of that name, and so merge series. With it, `env` is
 * added by this rule on the way out: as Prometheus adds an external label, to whatever has none.
 */
export const envRelabelings = ({ longTermMetrics, environment }: Site): Values[] =>
  longTermMetrics
    ? [{ action: "replace", sourceLabels: ["env"], regex: "^$", targetLabel: "env", replacement: environment }]
    : [];

/** What gives alerts their `env` label, in the Prometheus object's `spec`. */
export function envLabelValues(site: Site): Values {
  const relabelings = envRelabelings(site).map(({ sourceLabels, targetLabel, ...rest }) => ({
    source_labels: sourceLabels,
    target_label: targetLabel,
    ...rest,
  }));
  return relabelings.length > 0
    ? { additionalAlertRelabelConfigs: relabelings }
    : { externalLabels: { env: site.environment } };
}
