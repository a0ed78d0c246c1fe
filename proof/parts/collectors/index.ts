import { claimOf } from "../../kit/changes/claims";
import { CHARTS } from "../../../components/helm/charts";
import type { PlannedRelease } from "../../helm/releases";
import { at, countAt, listAt, minimumOf, textAt } from "../../kit/changes/chart-values";
import { type Holder, namesOf, statefulSet } from "../../kit/changes/holder";
import type { Part } from "../../kit/part";

function collectorHolders(release: PlannedRelease): Holder[] {
  if (at(release.values, "mode") !== "statefulset") return [];
  const path = "statefulset.volumeClaimTemplates";
  const podManagementPolicy = textAt(release.values, "statefulset.podManagementPolicy", "Parallel");
  const replicas = minimumOf(release.values, ["autoscaling"]) ?? countAt(release.values, "replicaCount");
  return [
    statefulSet(namesOf(release), path, listAt(release.values, path).map(claimOf), { podManagementPolicy, replicas }),
  ];
}

/** Its disk holds only how far each log has been read. */
function alloyHolders(release: PlannedRelease): Holder[] {
  if (at(release.values, "controller.type") !== "statefulset") return [];
  const path = "controller.volumeClaimTemplates";
  const claims = listAt(release.values, path).map(claimOf);
  const controller = at(release.values, "controller");
  const replicas = minimumOf(controller, ["autoscaling.horizontal", "autoscaling"]) ?? countAt(controller, "replicas");
  return [
    { ...statefulSet(namesOf(release), path, claims, { podManagementPolicy: "Parallel", replicas }), disposable: true },
  ];
}

export const COLLECTORS: Part = {
  charts: [CHARTS.collector.chart, CHARTS.alloy.chart],
  holders: (release) => (release.chart === CHARTS.alloy.chart ? alloyHolders(release) : collectorHolders(release)),
  checks: () => import("./checks.js"),
  probes: () => import("./probes.js"),
};
