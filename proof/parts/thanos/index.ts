import { THANOS_CHART } from "../../../components/observability/thanos/chart";
import { isOurThanosChart } from "../../../policy/effective/thanos";
import type { PlannedRelease } from "../../helm/releases";
import { at, countAt, textOrDefault } from "../../part-api/against/chart-values";
import { claim, storageClass } from "../../part-api/against/claims";
import { type DiskHolder, namesOf, statefulSet } from "../../part-api/against/holder";
import type { PartProof } from "../../part-api/part";
import { logsOf } from "../../part-api/smoke/commands";
import { compactorShortfall } from "./capacity";
import { bucketCharges } from "./cost";
import { resolutionWarnings, verdicts } from "./changes";

/** Only an ingestor's disk holds anything that is not in the bucket. */
function holders(release: PlannedRelease): DiskHolder[] {
  if (!isOurThanosChart(release.values)) return [];
  const components = [
    ["compact", "compact", at(release.values, "compact.enabled")],
    ["storeGateway", "store-gateway", at(release.values, "storeGateway.enabled", true)],
    ["receive.ingestor", "receive-ingestor", at(release.values, "receive.enabled")],
  ] as const;
  return components
    .filter(([, , isOn]) => isOn)
    .map(([key, suffix]) => {
      const path = `${key}.persistence`;
      const persistence = at(release.values, path);
      const names = { ...namesOf(release), name: `${namesOf(release).name}-${suffix}` };
      const disk = claim({
        name: "data",
        size: at(persistence, "size", "8Gi"),
        storageClassName: storageClass(textOrDefault(persistence, "storageClass", "standard")),
      });
      const replicas = key === "compact" ? 1 : countAt(release.values, `${key}.replicas`);
      const holder = statefulSet(names, path, at(persistence, "enabled") ? [disk] : [], replicas);
      return key === "receive.ingestor" ? holder : { ...holder, disposable: true };
    });
}

export const THANOS_PROOF: PartProof = {
  id: "thanos",
  charts: [THANOS_CHART.chart],
  holders,
  storage: ({ values }) => ({ objstoreConfig: at(values, "objstoreConfig.value") }),
  removal: ({ urn }) => ({
    kind: "store",
    urn,
    message: "Long-term metrics are turned off. Grafana then reaches only what Prometheus still holds.",
    fix: "Keep metrics.longTerm. Or first copy the blocks elsewhere, and raise retention.metrics to what you need.",
  }),
  retentionWarnings: resolutionWarnings,
  verdicts,
  bucketCharges,
  shortfalls: compactorShortfall,
  checks: () => import("./checks.js"),
  probes: () => import("./probes.js"),
  hops: { Thanos: logsOf("name", "thanos") },
  addresses: ({ longTermMetrics }) => ({ thanos: [longTermMetrics] }),
  probedOnlyWhenOn: true,
};
