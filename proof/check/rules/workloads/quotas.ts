import { parseQuantity } from "../../../../lib/quantity";
import { mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import { containersOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** What a container has of a resource, once Kubernetes and the namespace's LimitRanges have filled in the defaults. */
function amountOf(container: Values, side: string, resource: string, ranges: Values[]): number | undefined {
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

function* hardProblems(quota: StackObject, all: PodSet[], ranges: Values[]): Generator<Problem> {
  if (read(quota.body, ["spec", "scopes"]) || read(quota.body, ["spec", "scopeSelector"])) return;
  for (const [key, hard] of Object.entries(mapAt(quota.body, ["spec", "hard"]))) {
    const [, side = "requests", resource] = /^(?:(requests|limits)\.)?(cpu|memory|pods)$/.exec(key) ?? [];
    if (!resource) continue;
    let total = 0;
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
      if (!pods.controller.endsWith("Job"))
        total += pods.replicas * amounts.reduce<number>((sum, one = 0) => sum + one, 0);
    }
    if (total > (parseQuantity(hard) ?? Infinity) + 1e-9)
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
    const within = (kind: string): StackObject[] => stack.ofKind(kind).filter((one) => one.namespace === namespace);
    const ranges = within("LimitRange")
      .flatMap(({ body }) => mapsAt(body, ["spec", "limits"]))
      .filter(({ type }) => type === "Container");
    const all = stack.selectPods({}, namespace);
    for (const pods of all) yield* rangeProblems(pods, ranges);
    for (const quota of within("ResourceQuota")) yield* hardProblems(quota, all, ranges);
  }
}
