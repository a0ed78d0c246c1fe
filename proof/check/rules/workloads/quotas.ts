import { parseQuantity } from "../../../../lib/quantity";
import { mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import { scaleTargetOf, type StackObject } from "../../../part-api/rendered/objects";
import { containersOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { scaled } from "../scheduling/amounts";

export const rangesIn = (namespace: string, stack: RenderedStack): Values[] =>
  stack
    .ofKind("LimitRange")
    .flatMap((range) => (range.namespace === namespace ? mapsAt(range.body, ["spec", "limits"]) : []))
    .filter(({ type }) => type === "Container");

/** What a container has of a resource, once Kubernetes and the namespace's LimitRanges have filled in the defaults. */
export function amountOf(container: Values, side: string, resource: string, ranges: Values[]): number | undefined {
  const own = [side, "limits"].map((key) => read(container, ["resources", key, resource]));
  const defaults = (side === "limits" ? ["default", "max"] : ["defaultRequest", "default", "max", "min"]).flatMap(
    (key) => ranges.map((range) => read(range, [key, resource])),
  );
  return parseQuantity([...own, ...defaults].find((value) => value !== undefined));
}

function* rangeProblems(pods: PodSet, ranges: Values[]): Generator<Problem> {
  for (const container of containersOf(pods))
    for (const resource of ["cpu", "memory"]) {
      const [request = NaN, limit = NaN] = ["requests", "limits"].map((side) =>
        amountOf(container, side, resource, ranges),
      );
      const bounds = (key: string): number[] =>
        ranges.flatMap((range) => parseQuantity(read(range, [key, resource])) ?? []);
      const isDefaulted = read(container, ["resources", "limits", resource]) === undefined;
      const cause =
        (limit > Math.min(...bounds("max")) && "limit above the max") ||
        (request < Math.max(...bounds("min")) && "request below the min") ||
        (isDefaulted && request > limit && "request above the default limit");
      if (cause)
        yield warning(
          pods.owner,
          `Its container ${String(container.name)} has a ${resource} ${cause} of the namespace's LimitRange, so its pods are refused.`,
          "Change the container's resources, or the LimitRange.",
        );
    }
}

/** The most pods that a workload asks for, where that is more than its fewest, and why. */
function growthOf({ owner, replicas, controller }: PodSet, stack: RenderedStack): [extra: number, cause: string] {
  const scaler = stack.ofKind("HorizontalPodAutoscaler").find((one) => stack.find(...scaleTargetOf(one)) === owner);
  const most = Number(read(scaler?.body, ["spec", "maxReplicas"]));
  if (most > replicas) return [most - replicas, `the maxReplicas of ${most} of ${owner.name}`];
  const strategy = read(owner.body, ["spec", "strategy"]);
  const unavailable = scaled(read(strategy, ["rollingUpdate", "maxUnavailable"]) ?? "25%", replicas, Math.floor);
  const surge = read(strategy, ["rollingUpdate", "maxSurge"]);
  const surges =
    controller === "Deployment" && read(strategy, ["type"]) !== "Recreate" && unavailable === 0 && surge !== 0;
  return [Number(surges), `the extra pod without which a rolling update of ${owner.name} cannot begin`];
}

function* hardProblems(quota: StackObject, stack: RenderedStack, all: PodSet[], ranges: Values[]): Generator<Problem> {
  if (read(quota.body, ["spec", "scopes"]) || read(quota.body, ["spec", "scopeSelector"])) return;
  for (const [key, hard] of Object.entries(mapAt(quota.body, ["spec", "hard"]))) {
    const [, side = "requests", resource] = /^(?:(requests|limits)\.)?(cpu|memory|pods)$/.exec(key) ?? [];
    if (!resource) continue;
    let total = 0;
    const growths: [amount: number, cause: string][] = [];
    for (const pods of all) {
      const amounts =
        resource === "pods"
          ? [1]
          : containersOf(pods, "containers").map((one) => amountOf(one, side, resource, ranges));
      if (amounts.includes(undefined))
        yield {
          ...warning(
            pods.owner,
            `One of its containers states no ${side}.${resource}, which the ResourceQuota ${quota.name} requires, so its pods are refused.`,
            "State it, or give the namespace a LimitRange with a default.",
          ),
          absent: ranges.length > 0 ? undefined : `a LimitRange of ${quota.namespace}`,
        };
      if (pods.controller.endsWith("Job")) continue;
      const each = amounts.reduce<number>((sum, one = 0) => sum + one, 0);
      const [extra, cause] = growthOf(pods, stack);
      total += pods.replicas * each;
      growths.push([extra * each, cause]);
    }
    const room = (parseQuantity(hard) ?? Infinity) + 1e-9 - total;
    const blocked = growths.find(([amount]) => amount > room);
    if (blocked && room >= 0)
      yield warning(quota, `Its ${key} of ${String(hard)} has no room for ${blocked[1]}.`, "Raise it.");
    else if (room < 0)
      yield warning(
        quota,
        `Its ${key} of ${String(hard)} is less than the workloads of its namespace need at their fewest replicas, so some pods are refused.`,
        "Raise it, with room for the extra pods of an update and of an autoscaler.",
      );
  }
}

/** A namespace's own bounds admit its pods. The workload is accepted either way. */
export function* quotaProblems(stack: RenderedStack): Generator<Problem> {
  for (const namespace of new Set(stack.ofKind("ResourceQuota", "LimitRange").map((object) => object.namespace))) {
    const ranges = rangesIn(namespace, stack);
    const all = stack.selectPods({}, namespace);
    for (const pods of all) yield* rangeProblems(pods, ranges);
    for (const quota of stack.ofKind("ResourceQuota"))
      if (quota.namespace === namespace) yield* hardProblems(quota, stack, all, ranges);
  }
}
