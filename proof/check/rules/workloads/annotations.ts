import { labelsAt } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { PodSet } from "../../../part-api/rendered/pods";

/** Annotations that are read from pods alone. */
const OF_PODS =
  /^(prometheus\.io\/scrape|instrumentation\.opentelemetry\.io\/inject-.*|sidecar\.(opentelemetry|istio)\.io\/inject|cluster-autoscaler\.kubernetes\.io\/safe-to-evict|karpenter\.sh\/do-not-(disrupt|evict))$/;

/** A workload does not hand its own annotations to its pods. */
export function* annotationProblems({ owner, annotations, labels, controller }: PodSet): Generator<Problem> {
  for (const [key, value] of controller === "Pod"
    ? []
    : Object.entries(labelsAt(owner.body, ["metadata", "annotations"]))) {
    const isIdle = /^false$/i.test(value) && /^(prometheus|instrumentation)/.test(key);
    if (OF_PODS.test(key) && !isIdle && !(key in annotations) && !(key in labels))
      yield warning(
        owner,
        `Its annotation ${key} is not on its pods, where it is read.`,
        "Move it to the pod template.",
      );
  }
}
