import { matchesWildcard } from "../components/aws/fargate-selectors";
import type { Exemption } from "./config";
import { mapAt, textAt } from "../lib/tree";
import { isReason } from "../lib/wording";
import type { KubernetesObject } from "./model/types";

/** The annotation whose value is the reason why a rule does not apply to an object. */
export const exemptionAnnotation = (policy: string): string => `eks-observability/exempt-${policy}`;

interface Subject {
  kind: string;
  names: string[];
  namespace?: string;
}

export function isListed(exemptions: Exemption[], policy: string, { kind, names, namespace }: Subject): boolean {
  return exemptions.some(
    (entry) =>
      entry.policy === policy &&
      entry.reason.trim() !== "" &&
      (entry.kind ?? kind) === kind &&
      (entry.namespace === undefined || (namespace !== undefined && matchesWildcard(entry.namespace, namespace))) &&
      names.some((name) => matchesWildcard(entry.name, name)),
  );
}

export function annotatedExemption(object: KubernetesObject, policy: string): "stated" | "no reason" | undefined {
  const annotations = mapAt(object, ["metadata", "annotations"]);
  const key = exemptionAnnotation(policy);
  if (!Object.hasOwn(annotations, key)) return undefined;
  return isReason(textAt(annotations, [key]) ?? "") ? "stated" : "no reason";
}

interface UpstreamHook {
  name: string;
  /** Matched against the object's chart and application labels, or the release that rendered it. */
  origins: string[];
  reason: string;
}

/** Hook Jobs of the pinned charts, whose templates fix the fields that the Job rules ask for. */
const UPSTREAM_HOOKS: UpstreamHook[] = [
  {
    name: "*-admission-create",
    origins: ["kube-prometheus-stack*"],
    reason: "It makes the operator's webhook certificate, and the chart fixes its restartPolicy at OnFailure.",
  },
  {
    name: "*-admission-patch",
    origins: ["kube-prometheus-stack*"],
    reason: "It gives the webhooks their CA, and the chart fixes its restartPolicy at OnFailure.",
  },
  {
    name: "*-upgrade",
    origins: ["kube-prometheus-stack*", "crds-*"],
    reason: "It upgrades the operator's CRDs, and the chart fixes its restartPolicy at OnFailure.",
  },
  {
    name: "*-recreate",
    origins: ["loki*", "tempo*"],
    reason: "It recreates a StatefulSet whose claims grew, and the chart has no value for its limits.",
  },
  {
    name: "*-post-job",
    origins: ["minio*"],
    reason: "It makes the buckets of Loki's MinIO sub-chart, which fixes its restartPolicy at OnFailure.",
  },
];

/** The name alone is not enough, or anyone's Job could borrow it: it must also be a hook of that chart. */
export function isUpstreamHook(object: KubernetesObject, policy: string, release?: string): boolean {
  if (object.kind !== "Job" || !policy.startsWith("job-")) return false;
  if (textAt(object, ["metadata", "annotations", "helm.sh/hook"]) === undefined) return false;
  const name = textAt(object, ["metadata", "name"]) ?? "";
  const labels = ["helm.sh/chart", "chart", "app"].map((key) => textAt(object, ["metadata", "labels", key]));
  const marks = [release, ...labels].filter((mark) => mark !== undefined);
  return UPSTREAM_HOOKS.some(
    (hook) =>
      matchesWildcard(hook.name, name) &&
      hook.origins.some((origin) => marks.some((mark) => matchesWildcard(origin, mark))),
  );
}
