import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { valueAt, type Values } from "../../../lib/values";
import { CHARTS } from "../../helm/charts";
import { withOverrides } from "../../helm/overrides";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import type { Site } from "../../contracts/site";
import { RENAMING } from "../../helm/disks";
import { adviseIfSlow, helmTimeout } from "../../helm/release";

const RELEASE = "kube-prometheus-stack";
const REVISION = "eks-observability/release-revision";
const KUBECTL = `kubectl --namespace ${MONITORING_NAMESPACE}`;
const KINDS = { prometheus: "Prometheus", alertmanager: "Alertmanager" } as const;

type Section = keyof typeof KINDS;

/** What the operator should make, or undefined where `helmValues` leave nothing to wait for. */
function wantedOf(section: Section, values: Values): { pods: number; shards: number } | undefined {
  const own = (...path: string[]): unknown => valueAt(values, [section, ...path]);
  const spec = (key: string): unknown => own(`${section}Spec`, key);
  const renamed = RENAMING.some((key) => values[key]);
  if (renamed || own("enabled") === false || own("agentMode") || spec("paused")) return undefined;
  const shards = Number(spec("shards") ?? 1);
  const pods = Number(spec("replicas")) * shards;
  return pods > 0 ? { pods, shards } : undefined;
}

/** The operator copies its object's annotations to the StatefulSet, so both get the same, which hold for either. */
function waitAnnotations(
  revision: pulumi.Input<string>,
  pods: number,
  seconds: number,
): Record<string, pulumi.Input<string>> {
  return {
    "pulumi.com/waitFor": pulumi.jsonStringify([
      pulumi.interpolate`jsonpath={.metadata.annotations['${REVISION}']}=${revision}`,
      `jsonpath={.status.updatedReplicas}=${pods}`,
      `jsonpath={.status.availableReplicas}=${pods}`,
    ]),
    "pulumi.com/timeoutSeconds": String(seconds),
    "pulumi.com/patchForce": "true",
  };
}

/**
 * Holds `up` until Prometheus and Alertmanager run as the release says, which Helm does not wait for. One patch marks
 * the operator's object with the release's revision, and waits for its pods. Another waits for that mark to reach the
 * StatefulSet, which proves that the operator took the change: its `Reconciled` condition turns true during each retry.
 */
export function awaitOperatedPods(
  owner: string,
  { site, release, values }: { site: Site; release: k8s.helm.v3.Release; values: Values },
  opts: pulumi.CustomResourceOptions,
): void {
  const seconds = helmTimeout(site);
  const namespace = MONITORING_NAMESPACE;
  const revision = pulumi.interpolate`${release.status.revision}`;
  // The objects go with their release. Undoing a patch would only be one more step that can fail.
  const kept = { ...opts, retainOnDelete: true };
  for (const [section, kind] of Object.entries(KINDS) as [Section, string][]) {
    const wanted = wantedOf(section, withOverrides(CHARTS.kubePrometheusStack, values, site.helmValues?.[RELEASE]));
    if (!wanted) continue;
    const [step, name] = [`${owner}-${section}-ready`, `${RELEASE}-${section}`];
    const annotations = waitAnnotations(revision, wanted.pods, seconds);
    const metadata = { name, namespace, annotations: { ...annotations, [REVISION]: revision } };
    const object = { apiVersion: "monitoring.coreos.com/v1", kind, metadata };
    let last: pulumi.Resource = new k8s.apiextensions.CustomResourcePatch(step, object, kept);
    // Shards have a StatefulSet each, with fewer pods than these annotations wait for.
    if (wanted.shards === 1) {
      const statefulSet = { metadata: { name: `${section}-${name}`, namespace, annotations } };
      last = new k8s.apps.v1.StatefulSetPatch(step, statefulSet, pulumi.mergeOptions(kept, { dependsOn: [last] }));
    }
    const advice = [
      `${kind} is not ready yet. For its pods: ${KUBECTL} describe ${section} ${name}`,
      `For what the operator refuses: ${KUBECTL} logs deployment/${RELEASE}-operator --tail 20`,
      "If this fails, remove the cause and run up again.",
    ];
    adviseIfSlow(last, [release.urn], seconds, advice.join("\n"));
  }
}
