import { isMap, valueAt, type Values } from "../../../components/support/values";
import { countOf } from "../../cost/charge";
import type { PlannedRelease } from "../../helm/releases";

/** A claim or claim template, flattened, without its empty fields. */
export type Claim = Values;

/** An object of a chart that holds disks, or could: the part of it that cannot change in place. */
export interface Holder {
  kind: "StatefulSet" | "PersistentVolumeClaim" | "Prometheus" | "PrometheusAgent" | "Alertmanager" | "ThanosRuler";
  name: string;
  namespace: string;
  /** Where in the release's values its disks are set. */
  path: string;
  claims: Claim[];
  /** How many of each claim there are, at an autoscaler's minimum. One where absent. */
  replicas?: number;
  /** A StatefulSet's other immutable fields. */
  fixed?: { serviceName: string; podManagementPolicy: string; selectorName: string };
  /** Its disks hold nothing that is missed once it is gone. */
  disposable?: boolean;
}

/** The value at a dotted path, or the chart's default. */
export const at = (tree: unknown, path: string, fallback?: unknown): unknown =>
  valueAt(tree, path.split(".")) ?? fallback;

/** As a template's `default` reads it: an empty string is unset. */
export function textAt(tree: unknown, path: string, fallback = ""): string {
  const value = at(tree, path);
  return (typeof value === "string" || typeof value === "number") && value !== "" ? String(value) : fallback;
}

export const listAt = (tree: unknown, path: string): unknown[] => {
  const value = at(tree, path);
  return Array.isArray(value) ? value : [];
};

export const countAt = (tree: unknown, path: string, fallback = 1): number => countOf(at(tree, path), fallback);

/** The minimum of the first of these autoscalers that is enabled. */
export function minimumOf(tree: unknown, autoscalers: string[], fallback = 1): number | undefined {
  const enabled = autoscalers.find((path) => at(tree, `${path}.enabled`));
  return enabled === undefined ? undefined : countAt(tree, `${enabled}.minReplicas`, fallback);
}

export const READ_WRITE_ONCE = ["ReadWriteOnce"];

export function claim(fields: Values): Claim {
  const stated = ([, value]: [string, unknown]): boolean =>
    value !== undefined && value !== null && !(typeof value === "object" && Object.keys(value).length === 0);
  return Object.fromEntries(Object.entries(fields).filter(stated));
}

/** Flattens a claim as Kubernetes writes it. */
export function claimOf(template: unknown): Claim {
  const spec = at(template, "spec");
  const { resources, volumeMode, ...rest } = isMap(spec) ? spec : ({} as Values);
  return claim({
    name: at(template, "metadata.name"),
    labels: at(template, "metadata.labels"),
    annotations: at(template, "metadata.annotations"),
    size: at(resources, "requests.storage"),
    limits: at(resources, "limits"),
    volumeMode: volumeMode === "Filesystem" ? undefined : volumeMode,
    ...rest,
  });
}

/** Some charts write the empty class as "-". */
export const storageClass = (name: string): string | undefined => (name === "-" ? "" : name || undefined);

export interface Names {
  name: string;
  namespace: string;
  selectorName: string;
}

/** The naming that `helm create` scaffolds, which all of these charts keep. */
export function namesOf(release: PlannedRelease, chart = release.chart, values: unknown = release.values): Names {
  const selectorName = textAt(values, "nameOverride", chart);
  const derived = release.name.includes(selectorName) ? release.name : `${release.name}-${selectorName}`;
  return {
    name: textAt(values, "fullnameOverride", derived),
    namespace: textAt(values, "namespaceOverride", release.namespace),
    selectorName,
  };
}

export function statefulSet(
  { name, namespace, selectorName }: Names,
  path: string,
  claims: Claim[],
  { serviceName = name, podManagementPolicy = "", replicas = 1 } = {},
): Holder {
  const fixed = { serviceName, podManagementPolicy: podManagementPolicy || "OrderedReady", selectorName };
  return { kind: "StatefulSet", name, namespace, path, claims, fixed, replicas };
}
