import { CHARTS } from "../../../components/charts";
import type { PlannedRelease } from "../../helm/releases";
import { at, claim, claimOf, type Holder, listAt, namesOf, READ_WRITE_ONCE } from "./holder";
import { countAt, minimumOf, statefulSet, storageClass, textAt } from "./holder";
import { lokiHolders } from "./loki";

function tempo(release: PlannedRelease): Holder[] {
  const names = { ...namesOf(release), namespace: release.namespace };
  const persistence = at(release.values, "persistence");
  const disk = claim({
    name: "storage",
    annotations: at(persistence, "annotations"),
    size: at(persistence, "size", "10Gi"),
    accessModes: at(persistence, "accessModes", READ_WRITE_ONCE),
    storageClassName: textAt(persistence, "storageClassName") || undefined,
    selector: at(persistence, "selector"),
  });
  const claims = at(persistence, "enabled") ? [disk] : [];
  const replicas = countAt(release.values, "replicas");
  return [statefulSet(names, "persistence", claims, { serviceName: `${names.name}-headless`, replicas })];
}

function collector(release: PlannedRelease): Holder[] {
  if (at(release.values, "mode") !== "statefulset") return [];
  const path = "statefulset.volumeClaimTemplates";
  const podManagementPolicy = textAt(release.values, "statefulset.podManagementPolicy", "Parallel");
  const replicas = minimumOf(release.values, ["autoscaling"]) ?? countAt(release.values, "replicaCount");
  return [
    statefulSet(namesOf(release), path, listAt(release.values, path).map(claimOf), { podManagementPolicy, replicas }),
  ];
}

/** Its disk holds only how far each log has been read. */
function alloy(release: PlannedRelease): Holder[] {
  if (at(release.values, "controller.type") !== "statefulset") return [];
  const path = "controller.volumeClaimTemplates";
  const claims = listAt(release.values, path).map(claimOf);
  const controller = at(release.values, "controller");
  const replicas = minimumOf(controller, ["autoscaling.horizontal", "autoscaling"]) ?? countAt(controller, "replicas");
  return [
    { ...statefulSet(namesOf(release), path, claims, { podManagementPolicy: "Parallel", replicas }), disposable: true },
  ];
}

function pushgateway(release: PlannedRelease): Holder[] {
  const path = "persistentVolume";
  const volume = at(release.values, path);
  const { name, namespace } = namesOf(release);
  const disk = claim({
    size: at(volume, "size", "2Gi"),
    accessModes: at(volume, "accessModes", READ_WRITE_ONCE),
    storageClassName: storageClass(textAt(volume, "storageClass")),
  });
  if (at(release.values, "runAsStatefulSet")) {
    const metadata = { labels: at(release.values, "persistentVolumeLabels"), annotations: at(volume, "annotations") };
    const template = claim({ name: "storage-volume", ...metadata, ...disk });
    const replicas = countAt(release.values, "replicaCount");
    return [statefulSet(namesOf(release), path, at(volume, "enabled") ? [template] : [], { replicas })];
  }
  if (!at(volume, "enabled") || at(volume, "existingClaim")) return [];
  return [{ kind: "PersistentVolumeClaim", name, namespace, path, claims: [disk] }];
}

function grafana(release: PlannedRelease): Holder[] {
  const values = at(release.values, "grafana", {});
  if (!at(values, "enabled", true)) return [];
  const path = "grafana.persistence";
  const names = namesOf(release, "grafana", values);
  const persistence = at(values, "persistence");
  const disk = claim({
    size: at(persistence, "size", "10Gi"),
    accessModes: at(persistence, "accessModes", READ_WRITE_ONCE),
    storageClassName: textAt(persistence, "storageClassName") || undefined,
    volumeName: textAt(persistence, "volumeName") || undefined,
    selector: claim({ matchLabels: at(persistence, "selectorLabels") }),
  });
  const ownDisk = at(persistence, "enabled") && !at(persistence, "existingClaim");
  const type = textAt(persistence, "type", "pvc");
  if (at(values, "useStatefulSet") || (ownDisk && ["sts", "StatefulSet", "statefulset"].includes(type))) {
    const template = claim({ name: "storage", annotations: at(persistence, "annotations"), ...disk });
    const claims = at(persistence, "enabled") ? [template] : [];
    const replicas = minimumOf(values, ["autoscaling"]) ?? countAt(values, "replicas");
    return [statefulSet(names, path, claims, { serviceName: `${names.name}-headless`, replicas })];
  }
  if (!ownDisk || type !== "pvc") return [];
  return [{ kind: "PersistentVolumeClaim", name: names.name, namespace: names.namespace, path, claims: [disk] }];
}

/** The operator makes a StatefulSet from each of these. */
function operated(release: PlannedRelease): Holder[] {
  const { values } = release;
  const { name, namespace } = namesOf(release);
  const base = name.slice(0, 26).replace(/-$/, "");
  const prometheus = at(values, "prometheus.agentMode") ? "PrometheusAgent" : "Prometheus";
  const parts = [
    [prometheus, "prometheus", "prometheus", "prometheus.prometheusSpec.storageSpec", true],
    ["Alertmanager", "alertmanager", "alertmanager", "alertmanager.alertmanagerSpec.storage", true],
    ["ThanosRuler", "thanosRuler", "thanos-ruler", "thanosRuler.thanosRulerSpec.storage", false],
  ] as const;
  return parts
    .filter(([, key, , , onByDefault]) => at(values, `${key}.enabled`, onByDefault))
    .map(([kind, key, suffix, path]) => {
      // The operator prefers either of these to a claim template.
      const transient = at(values, `${path}.emptyDir`) ?? at(values, `${path}.ephemeral`);
      const template = transient ? undefined : at(values, `${path}.volumeClaimTemplate`);
      const name = at(values, "cleanPrometheusOperatorObjectNames") ? base : `${base}-${suffix}`;
      const spec = at(values, `${key}.${key}Spec`);
      const replicas = countAt(spec, "replicas") * (countAt(spec, "shards") || 1);
      return { kind, name, namespace, path, claims: template ? [claimOf(template)] : [], replicas };
    });
}

const BY_CHART = new Map<string, (release: PlannedRelease) => Holder[]>([
  [CHARTS.kubePrometheusStack.chart, (release) => [...operated(release), ...grafana(release)]],
  [CHARTS.loki.chart, lokiHolders],
  [CHARTS.tempo.chart, tempo],
  [CHARTS.collector.chart, collector],
  [CHARTS.alloy.chart, alloy],
  [CHARTS.pushgateway.chart, pushgateway],
]);

/** What a release's chart renders that holds disks, worked out without Helm. A chart test holds it to real renders. */
export const holdersOf = (release: PlannedRelease): Holder[] => BY_CHART.get(release.chart)?.(release) ?? [];
