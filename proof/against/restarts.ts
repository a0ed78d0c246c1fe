import { isDeepStrictEqual } from "node:util";
import { type PlannedRelease, releasesOf } from "../helm/releases";
import { at, countAt, listAt, textOrDefault } from "../part-api/against/chart-values";
import { diffValues } from "../part-api/against/diff";
import type { DiskHolder } from "../part-api/against/holder";
import type { Baseline, Hazard } from "../part-api/against/types";
import type { StackObject } from "../part-api/rendered/objects";
import { holdersOf } from "../parts";
import { withoutEmpties } from "./immutable-fields";
import { counterpart, type Sides } from "./upgrades";

/** The fields from which the Prometheus operator makes a pod. It hands the others over in a file, which is reloaded. */
const POD_FIELDS = `additionalArgs affinity automountServiceAccountToken configMaps containers dnsConfig dnsPolicy
  enableFeatures enableServiceLinks externalUrl hostAliases hostNetwork hostUsers image imagePullPolicy imagePullSecrets
  initContainers listenLocal logFormat logLevel nodeSelector podManagementPolicy podMetadata portName priorityClassName
  resources routePrefix schedulerName secrets securityContext serviceAccountName serviceName storage
  terminationGracePeriodSeconds tolerations topologySpreadConstraints version volumeMounts volumes web`;
const PROMETHEUS_FIELDS = `${POD_FIELDS} disableCompaction enableAdminAPI enableOTLPReceiver enableRemoteWriteReceiver query
  maximumStartupDurationSeconds reloadStrategy remoteWriteReceiverMessageVersions rules thanos walCompression`;
const OPERATED = new Map([
  ["Prometheus", PROMETHEUS_FIELDS],
  ["PrometheusAgent", PROMETHEUS_FIELDS],
  // Each replica is told of its peers by a flag.
  [
    "Alertmanager",
    `${POD_FIELDS} additionalPeers clusterAdvertiseAddress clusterGossipInterval clusterLabel clusterPeerTimeout
    clusterPushpullInterval forceEnableClusterMode limits replicas retention`,
  ],
]);

/** Retention is a flag before Prometheus 3.11. */
const RETENTION_IS_FLAG = /^v?(2\.|3\.(\d|10)\.)/;

/** The operator's flags that shape the sidecar of every pod that it makes. */
const reloaderFlags = (objects: StackObject[]): unknown[] =>
  objects
    .flatMap(({ body }) => listAt(body, "spec.template.spec.containers.0.args"))
    .filter((flag) => /^--(prometheus-)?config-reloader/.test(String(flag)));

/** All that a workload's pods are made from. */
function podSource({ kind, body }: StackObject, beside: StackObject[]): unknown {
  const fields = OPERATED.get(kind)?.split(/\s+/);
  if (!fields) return withoutEmpties(at(body, "spec.template"));
  if (RETENTION_IS_FLAG.test(textOrDefault(body, "spec.version"))) fields.push("retention", "retentionSize");
  const spec = Object.fromEntries(fields.map((field) => [field, at(body, `spec.${field}`)]));
  return withoutEmpties({ ...spec, "config-reloader": reloaderFlags(beside) });
}

const mountsClaim = ({ body }: StackObject): boolean =>
  listAt(body, "spec.template.spec.volumes").some((volume) => at(volume, "persistentVolumeClaim"));

const isStore = (object: StackObject): boolean =>
  OPERATED.has(object.kind) || object.kind === "StatefulSet" || (object.kind === "Deployment" && mountsClaim(object));

/** How many of a restart's causes are named. */
const NAMED = 4;

const depthOf = (path: string): number => path.split(/[.[]/).length;

const QUIET_TIME = "Deploy when a gap of some minutes can be borne.";

/** The stores whose pods change. `holders` are those of the objects' release, if they have one. */
export function storeRestarts({ before, after }: Sides, holders: DiskHolder[] = []): Hazard[] {
  return before.filter(isStore).flatMap((old): Hazard[] => {
    const now = counterpart(old, after);
    const holder = counterpart(old, holders);
    if (!now || holder?.disposable || at(now.body, "spec.updateStrategy.type") === "OnDelete") return [];
    // An autoscaled workload states no number.
    const replicas = Math.min(...[old, now].map(({ body }) => countAt(body, "spec.replicas", holder?.replicas)));
    const was = podSource(old, before);
    const is = podSource(now, after);
    if (replicas === 0 || isDeepStrictEqual(was, is)) return [];
    // The pod's own fields say more than those deep in a container.
    const paths = [...diffValues(was, is)].map(({ path }) => path).sort((a, b) => depthOf(a) - depthOf(b));
    const cause = paths.slice(0, NAMED).join(", ") + (paths.length > NAMED ? ` and ${paths.length - NAMED} more` : "");
    // The operator deletes a StatefulSet, pods and all, for a change that it cannot make in place.
    const together =
      at(now.body, "spec.strategy.type") === "Recreate" ||
      paths.some((path) => /^(storage|serviceName|podManagementPolicy)\b/.test(path));
    const away = replicas === 1 || together;
    const effect = away ? "and is away meanwhile" : `one of its ${replicas} replicas at a time, while the others serve`;
    const message = `${old.kind} ${old.name} restarts, ${effect}. Its pods change in ${cause}.`;
    return [
      { kind: "restart", urn: old.urn, message, fix: away ? QUIET_TIME : "Deploy while every replica is ready." },
    ];
  });
}

/**
 * What replacing the nodes under them does to the stores that both plans have. It goes by Helm values, which leaves out
 * distributed Tempo and Loki's optional MinIO.
 */
export function storeMoves(before: Baseline, after: Baseline): Hazard[] {
  const kept = releasesOf(after.resources).flatMap(holdersOf);
  const moves = (release: PlannedRelease): Hazard[] =>
    holdersOf(release)
      .filter((holder) => !holder.disposable && holder.replicas !== 0 && counterpart(holder, kept))
      .map(({ kind, name, replicas = 1, shards = 1 }) => {
        const away = replicas === shards;
        const effect = away
          ? "and is away meanwhile"
          : "and its other replicas serve as long as nodes go one at a time";
        const message = `${kind === "PersistentVolumeClaim" ? "Deployment" : kind} ${name} restarts, ${effect}. Its nodes are replaced.`;
        return {
          kind: "restart",
          urn: release.urn,
          message,
          fix: away ? QUIET_TIME : "Deploy while every replica is ready.",
        };
      });
  return releasesOf(before.resources).flatMap(moves);
}
