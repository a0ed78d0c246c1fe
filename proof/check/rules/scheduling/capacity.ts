import { counted } from "../../../../lib/wording";
import { showMemory } from "../../../kit/checks/memory";
import { error, type Problem, warning } from "../../../kit/checks/rule";
import { describe } from "../../../kit/rendered/objects";
import type { RenderedStack } from "../../../kit/rendered/stack";
import { isProduction } from "../../../kit/tier";
import { showCpu } from "./amounts";
import { hasAutoscaler, type NodeGroup, typeSetting } from "./nodes";
import { bestOf, isDaemon, pack, type Packing, placedLast, type Unplaced } from "./packer";
import type { Workload } from "./workloads";

const RESOURCES = { cpu: "CPU", memory: "memory", pods: "pod slots" };

/** No amount of room would help: its constraints close every node. */
const isBarred = ({ short, barredBy }: Unplaced): boolean => short.length === 0 && barredBy.length > 0;

function nodesText({ nodes }: Packing): string {
  const types = new Set(nodes.map(({ group }) => group.instanceType));
  return counted(nodes.length, types.size === 1 ? `${[...types].join()} node` : "node");
}

/** The extra group that a workload runs on, if no storage group can take it. */
const ownGroup = ({ groups }: Workload): NodeGroup | undefined =>
  groups.every(({ extra }) => extra) ? groups[0] : undefined;

/** The setting that would give a workload more nodes. */
function limitOf(workload: Workload, limit: "min" | "max"): string {
  const extra = ownGroup(workload)?.extra;
  return extra ? `${extra}.${limit}` : `nodes.${limit}PerZone`;
}

function names(unplaced: Unplaced[]): string {
  const all = [...new Set(unplaced.map(({ workload }) => workload.pods.name))];
  return all.slice(0, 4).join(", ") + (all.length > 4 ? ` and ${all.length - 4} more` : "");
}

/** Too little room is one cause, whichever pods happen to be left over. It is laid at the largest user of what is short. */
function shortage(workloads: Workload[], packing: Packing, unplaced: Unplaced[]): { object: string; text: string } {
  const short = [...new Set(unplaced.flatMap((left) => left.short))];
  const use = (workload: Workload, key: keyof typeof RESOURCES): number =>
    (key === "pods" ? 1 : workload[key]) * (isDaemon(workload) ? packing.nodes.length : workload.pods.replicas);
  const offered = (key: keyof typeof RESOURCES): number =>
    packing.nodes.reduce((sum, { group }) => sum + (group.capacity?.[key] ?? 0), 0);
  const asked = (key: keyof typeof RESOURCES): number => workloads.reduce((sum, next) => sum + use(next, key), 0);
  const [key = "memory"] = short.sort((a, b) => asked(b) / offered(b) - asked(a) / offered(a));
  const show = { cpu: showCpu, memory: showMemory, pods: String }[key];
  const largest = workloads.reduce((most, next) => (use(next, key) > use(most, key) ? next : most));
  return {
    object: describe(largest.pods.owner),
    text:
      `no node open to ${names(unplaced)} has enough ${RESOURCES[key]} left. All pods request ${show(asked(key))} ` +
      `of the ${show(offered(key))} allocatable, and this workload the most, ${show(use(largest, key))}`,
  };
}

function* leftOver(
  workloads: Workload[],
  packing: Packing,
  report: typeof error,
  where: string,
  limit: "min" | "max",
): Generator<Problem> {
  for (const { workload, count, barredBy } of packing.unplaced.filter(isBarred)) {
    yield report(
      workload.pods.owner,
      `On ${where}, ${count} of its ${counted(workload.pods.replicas, "pod")} cannot be placed, because of ${barredBy.join(" and ")}.`,
      `Relax that constraint, run fewer replicas, or ${barredBy.some((cause) => /zone/.test(cause)) ? "raise storage.zones" : `raise ${limitOf(workload, limit)}`}.`,
    );
  }
  const crowded = packing.unplaced.filter((left) => !isBarred(left));
  if (!crowded[0]) return;
  const { workload } = crowded[0];
  const own = ownGroup(workload);
  const nodes = packing.nodes.filter(({ group }) => !own || group.extra === own.extra);
  const rivals = own
    ? workloads.filter((one) => ownGroup(one) || (isDaemon(one) && one.groups.includes(own)))
    : workloads;
  const { object, text } = shortage(rivals, { ...packing, nodes }, crowded);
  yield report(
    object,
    `On ${where}, ${text}.`,
    `Lower requests or replicas, set a larger ${own ? typeSetting(own) : "nodes.instanceType"}, or raise ${limitOf(workload, limit)}.`,
  );
}

/**
 * Packs again with one node less in each group in turn, volumes staying in their zones. A replica that only
 * anti-affinity or spread keeps waiting is accepted: its peers still serve, which is what the constraint is for.
 */
function* nodeLossProblems(workloads: Workload[], groups: NodeGroup[]): Generator<Problem> {
  const counts = (left: Unplaced): boolean => !isBarred(left) || left.workload.pods.replicas === 1;
  const worst = bestOf((first): Packing & { lost?: NodeGroup } => {
    const whole = pack(workloads, groups, ({ min }) => min, first);
    for (const lost of groups.filter(({ extra }) => !extra)) {
      const after = bestOf((strategy) => {
        const packing = pack(workloads, groups, (group) => group.min - Number(group === lost), strategy, whole.zones);
        return { ...packing, unplaced: packing.unplaced.filter(counts) };
      });
      if (after.unplaced.length > 0) return { ...after, lost };
    }
    return { ...whole, unplaced: [] };
  });
  if (!worst.lost) return;
  const where = `Production has to survive the loss of a node, but with one lost in ${worst.lost.zone}`;
  const stranded = worst.unplaced.filter(({ short }) => short.length === 0);
  if (stranded.length > 0) {
    const message = `${where}, no other node can take ${names(stranded)}: a volume or a constraint holds the pods there.`;
    return yield error("nodes.minPerZone", message, `Raise nodes.minPerZone to ${worst.lost.min + 1}.`);
  }
  const { object, text } = shortage(workloads, worst, worst.unplaced);
  yield error(
    object,
    `${where}, ${text}.`,
    "Raise nodes.minPerZone, set a larger nodes.instanceType, or lower requests.",
  );
}

/** Running pods do not move aside, so a large pod that is replaced has only the room that an even spread has left. */
function* lateArrivalProblems(workloads: Workload[], groups: NodeGroup[]): Generator<Problem> {
  const movable = workloads.filter((workload) => !isDaemon(workload));
  const largest = (key: "cpu" | "memory"): Workload[] => movable.toSorted((a, b) => b[key] - a[key]).slice(0, 1);
  for (const workload of new Set([...largest("cpu"), ...largest("memory")])) {
    const packing = pack(workloads, groups, ({ min }) => min, placedLast(workload));
    const [short] = packing.unplaced.find((left) => left.workload === workload)?.short ?? [];
    if (!short) continue;
    yield warning(
      workload.pods.owner,
      `Its pods fit ${nodesText(packing)} only if they start before the others. Once those are spread evenly no node has enough ${RESOURCES[short]} left, so an update can leave a pod Pending.`,
      "Lower its requests, set a larger nodes.instanceType, or raise nodes.minPerZone.",
    );
  }
}

/** Whether workloads that each fit a node also fit together. */
export function* capacityProblems(
  workloads: Workload[],
  groups: NodeGroup[],
  stack: RenderedStack,
): Generator<Problem> {
  const atMin = bestOf((strategy) => pack(workloads, groups, ({ min }) => min, strategy));
  if (atMin.unplaced.length > 0 && !hasAutoscaler(stack)) {
    const where = `${nodesText(atMin)} with no autoscaler`;
    return yield* leftOver(workloads, atMin, error, where, "min");
  }
  if (atMin.unplaced.length > 0) {
    const atMax = bestOf((strategy) => pack(workloads, groups, ({ max }) => max, strategy));
    if (atMax.unplaced.length > 0) {
      const where = `the autoscaler's maximum of ${nodesText(atMax)}`;
      return yield* leftOver(workloads, atMax, error, where, "max");
    }
  }
  // An extra group is meant to grow for its pods, even from no node.
  const standing = workloads.filter((workload) => isDaemon(workload) || !ownGroup(workload));
  const losses = isProduction(stack.plan) ? [...nodeLossProblems(standing, groups)] : [];
  if (losses.length > 0) return yield* losses;
  if (!hasAutoscaler(stack)) return yield* lateArrivalProblems(standing, groups);
  const unplaced = atMin.unplaced.filter(({ workload }) => standing.includes(workload));
  const where = `the minimum of ${nodesText(atMin)}, until the autoscaler adds more`;
  yield* leftOver(standing, { ...atMin, unplaced }, warning, where, "min");
}
