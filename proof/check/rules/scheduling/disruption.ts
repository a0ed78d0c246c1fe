import { read } from "../../../../lib/tree";
import { counted, shown } from "../../../../lib/wording";
import { fargateSelectorsOf } from "../../../../policy/evaluate";
import { type Check, error, type Problem } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { PodSet } from "../../../part-api/rendered/pods";
import { selects } from "../../../../lib/label-selectors";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { scaled } from "./amounts";
import { HOSTNAME, type NodeGroup, nodeGroupsOf, unmetSelector } from "./nodes";
import { exclusiveClaim } from "./volumes";
import { hostPortsOf, keptTogether, onFargate, requiredTerms } from "./workloads";

function* budgetProblems(budget: StackObject, stack: RenderedStack): Generator<Problem> {
  const [selector, minAvailable, maxUnavailable] = ["selector", "minAvailable", "maxUnavailable"].map((key) =>
    read(budget.body, ["spec", key]),
  );
  // The schema check reports one that has both.
  if (minAvailable !== undefined && maxUnavailable !== undefined) return;
  // A drain does not evict the pods of a DaemonSet.
  const covered = stack.selectPods(selector, budget.namespace).filter(({ controller }) => controller !== "DaemonSet");
  const total = covered.reduce((sum, { replicas }) => sum + replicas, 0);
  const allowed = scaled(maxUnavailable, total, Math.ceil) ?? total - (scaled(minAvailable, total, Math.ceil) ?? 0);
  if (total === 0 || allowed > 0) return;
  const setting =
    minAvailable === undefined ? `maxUnavailable ${shown(maxUnavailable)}` : `minAvailable ${shown(minAvailable)}`;
  yield error(
    budget,
    `With ${setting} and ${counted(total, "pod")}, it allows no eviction, so node drains and upgrades fail.`,
    "Set maxUnavailable: 1 and minAvailable: null, run more replicas, or turn the budget off.",
  );
}

/** Why a new pod cannot start while all the old ones run. */
function surgeBlocker(pods: PodSet, stack: RenderedStack, groups: NodeGroup[]): string | undefined {
  const claim = exclusiveClaim(pods, stack);

  if (claim && !keptTogether(pods) && pods.replicas === 1)
    return `on any other node it cannot attach the ReadWriteOnce claim ${claim.name}`;
  const usable = groups.filter((group) => !unmetSelector(pods.spec, group));
  // Having more replicas than domains is reported by the scheduling check, so only an exact fill counts here.
  const nodes = usable.reduce((sum, { max }) => sum + max, 0);
  const domains = (key: string): number => new Set(usable.flatMap(({ labels }) => labels[key] ?? [])).size;
  const fills = (key: string): boolean => pods.replicas === (key === HOSTNAME ? nodes : domains(key));
  const [port] = hostPortsOf(pods);
  if (port && fills(HOSTNAME)) return `the old ones hold host port ${port} on every node`;
  const term = requiredTerms(pods, "podAntiAffinity").find(
    ({ labelSelector, topologyKey, matchLabelKeys }) =>
      selects(labelSelector, pods.labels) &&
      !String(matchLabelKeys).includes("pod-template-hash") &&
      fills(String(topologyKey)),
  );
  return term && `required pod anti-affinity on ${String(term.topologyKey)} leaves it no node`;
}

function* rolloutProblems(pods: PodSet, stack: RenderedStack, groups: NodeGroup[]): Generator<Problem> {
  const daemon = pods.controller === "DaemonSet";
  const strategy = read(pods.owner.body, ["spec", daemon ? "updateStrategy" : "strategy"]);
  if ((read(strategy, ["type"]) ?? "RollingUpdate") !== "RollingUpdate") return;
  const surge = read(strategy, ["rollingUpdate", "maxSurge"]) ?? (daemon ? 0 : "25%");
  const unavailable = read(strategy, ["rollingUpdate", "maxUnavailable"]) ?? (daemon ? 1 : "25%");
  const isZero = (value: unknown): boolean => value === 0 || value === "0%";
  if (isZero(surge) || scaled(unavailable, pods.replicas, daemon ? Math.ceil : Math.floor) !== 0) return;
  const [port] = hostPortsOf(pods);
  const blocker = daemon ? port && `the old one holds host port ${port}` : surgeBlocker(pods, stack, groups);
  if (!blocker) return;
  yield error(
    pods.owner,
    `Its rolling update stops no pod until a new one is ready (maxUnavailable ${shown(unavailable)} of ${counted(pods.replicas, "pod")} is 0), but ${blocker}.`,
    `Set maxSurge: 0 and maxUnavailable: 1${daemon ? "" : ", or the strategy Recreate"}.`,
  );
}

/** Nodes can be drained and workloads updated. */
export const disruption: Check = {
  name: "disruption",
  onFiles: "advice",
  *run({ stack }) {
    for (const budget of stack.ofKind("PodDisruptionBudget")) yield* budgetProblems(budget, stack);
    const groups = nodeGroupsOf(stack);
    const selectors = fargateSelectorsOf(stack.plan.resources);
    for (const pods of stack.pods) {
      if (pods.replicas > 0 && ["Deployment", "DaemonSet"].includes(pods.controller))
        yield* rolloutProblems(pods, stack, onFargate(pods, selectors) ? [] : groups);
    }
  },
};
