import { parseQuantity } from "../../../../lib/quantity";
import { mapsAt, read, textAt } from "../../../../lib/tree";
import { SMALLEST_LIMIT } from "../../../part-api/check/memory";
import { type Problem, warning } from "../../../part-api/check/rule";
import { describe, scaleTargetOf, type StackObject } from "../../../part-api/rendered/objects";
import { containersOf, numberOr, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { exclusiveClaim } from "../scheduling/volumes";
import { keptTogether } from "../scheduling/workloads";

type Fault = [message: string, fix: string];

/** A target for CPU or memory that the pods' limits do not let them pass, or that they are always above. */
function* targetFaults(source: unknown, pods: PodSet | undefined): Generator<Fault> {
  const [resource = "", only] = ["name", "container"].map((key) => textAt(source, [key]));
  const [percent, value] = ["averageUtilization", "averageValue"].map((key) => read(source, ["target", key]));
  const amount = parseQuantity(value);
  if (resource === "memory" && amount !== undefined && amount < SMALLEST_LIMIT)
    yield [
      `Its averageValue for memory is ${String(value)}, less than any pod uses, so it stays at maxReplicas.`,
      "Write it with a unit such as Mi or Gi; m means thousandths of a byte.",
    ];
  if (!pods) return;
  const containers = containersOf(pods, "containers").filter(({ name }) => !only || name === only);
  const stated = (container: unknown, side: string): number | undefined =>
    parseQuantity(read(container, ["resources", side, resource]));
  const limit = containers.reduce((sum, one) => sum + (stated(one, "limits") ?? Infinity), 0);
  const request = containers.reduce((sum, one) => sum + (stated(one, "requests") ?? stated(one, "limits") ?? 0), 0);
  const target = typeof percent === "number" ? (request * percent) / 100 : amount;
  // It acts only once the use is a tenth above the target.
  if (target && limit && target * 1.1 > limit)
    yield [
      `Its target for ${resource}, ${typeof percent === "number" ? `an averageUtilization of ${percent}` : `an averageValue of ${String(value)}`}, is at or too near the limit of the pods of ${pods.name}, so it never scales up.`,
      "Lower the target, or raise the limit.",
    ];
}

function* faultsOf(autoscaler: StackObject, stack: RenderedStack): Generator<Fault> {
  const { spec } = autoscaler.body;
  const [kind, namespace, name] = scaleTargetOf(autoscaler);
  const version = textAt(spec, ["scaleTargetRef", "apiVersion"]) ?? "";
  if (/^(DaemonSet|Job|CronJob|Pod|Service)$/.test(kind))
    return yield [`Its target is a ${kind}, which cannot be scaled.`, "Point it at a Deployment or a StatefulSet."];
  if (/^(Deployment|StatefulSet)$/.test(kind) && /^(extensions\/.*|app\/v1|v1|)$/.test(version))
    yield [
      `Its scaleTargetRef has ${version ? `the apiVersion ${version}` : "no apiVersion"}, under which there is no ${kind}.`,
      "Write apps/v1.",
    ];
  const most = read(spec, ["maxReplicas"]);
  if (most === numberOr(read(spec, ["minReplicas"]), 1))
    return yield [`Its minReplicas and maxReplicas are both ${most}, so it never scales.`, "Raise maxReplicas."];
  const target = stack.find(kind, namespace, name);
  const pods = stack.pods.find(({ owner }) => owner === target);
  const legacy = { name: "cpu", target: { averageUtilization: read(spec, ["targetCPUUtilizationPercentage"]) } };
  for (const metric of [...mapsAt(spec, ["metrics"]), { resource: legacy }])
    yield* targetFaults(metric.resource ?? metric.containerResource, pods);
  if (!pods) return;
  const other = stack.selectPods(read(pods.owner.body, ["spec", "selector"]), namespace).find((one) => one !== pods);
  if (other)
    yield [
      `The selector of ${name} also matches the pods of ${describe(other.owner)}, so their use counts towards its metrics.`,
      `Give ${name} a selector that only its own pods match.`,
    ];
  const claim = exclusiveClaim(pods, stack);
  if (claim && pods.replicas === 1 && !keptTogether(pods))
    yield [
      `The pods of ${name} share the ReadWriteOnce claim ${claim.name}, so one that it adds on another node cannot start.`,
      "Use a StatefulSet with a claim for each pod, or a volume that several nodes can attach.",
    ];
}

export const autoscalerProblems = (autoscaler: StackObject, stack: RenderedStack): Problem[] =>
  [...faultsOf(autoscaler, stack)].map((fault) => warning(autoscaler, ...fault));
