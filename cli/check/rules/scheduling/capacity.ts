import type { Plan } from "../../../plan/types";
import { describe } from "../../model/objects";
import type { RenderedStack } from "../../model/stack";
import { error, type Problem, warning } from "../../rule";
import { counted, showCpu, showMemory } from "./amounts";
import { hasAutoscaler, type NodeGroup } from "./nodes";
import { bestOf, isDaemon, pack, type Packing, type Unplaced } from "./packer";
import type { Workload } from "./workloads";

const RESOURCES = { cpu: "CPU", memory: "memory", pods: "pod slots" };

const isProduction = ({ stack, resources }: Plan): boolean =>
  /^prod(uction)?$/i.test(stack) ||
  (resources.some(({ type, protect }) => protect && /eks.*:Cluster$/.test(type)) &&
    resources.filter(({ type }) => type === "aws:eks/nodeGroup:NodeGroup").length >= 3);

/** No amount of room would help: its constraints close every node. */
const isBarred = ({ short, barredBy }: Unplaced): boolean => short.length === 0 && barredBy.length > 0;

const nodesText = ({ nodes }: Packing): string => counted(nodes.length, `${nodes[0]?.group.instanceType} node`);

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
  remedy: string,
): Generator<Problem> {
  for (const { workload, count, barredBy } of packing.unplaced.filter(isBarred)) {
    yield report(
      workload.pods.owner,
      `On ${where}, ${count} of its ${counted(workload.pods.replicas, "pod")} cannot be placed, because of ${barredBy.join(" and ")}.`,
      `Relax that constraint, run fewer replicas, or ${barredBy.some((cause) => /zone/.test(cause)) ? "raise storage.zones" : remedy}.`,
    );
  }
  const crowded = packing.unplaced.filter((left) => !isBarred(left));
  if (crowded.length === 0) return;
  const { object, text } = shortage(workloads, packing, crowded);
  yield report(
    object,
    `On ${where}, ${text}.`,
    `Lower requests or replicas, set a larger nodes.instanceType, or ${remedy}.`,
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
    for (const lost of groups) {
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

/** Whether workloads that each fit a node also fit together. */
export function* capacityProblems(
  workloads: Workload[],
  groups: NodeGroup[],
  stack: RenderedStack,
): Generator<Problem> {
  const atMin = bestOf((strategy) => pack(workloads, groups, ({ min }) => min, strategy));
  if (atMin.unplaced.length > 0 && !hasAutoscaler(stack)) {
    const where = `${nodesText(atMin)} with no autoscaler`;
    return yield* leftOver(workloads, atMin, error, where, "raise nodes.minPerZone");
  }
  if (atMin.unplaced.length > 0) {
    const atMax = bestOf((strategy) => pack(workloads, groups, ({ max }) => max, strategy));
    if (atMax.unplaced.length > 0) {
      const where = `the autoscaler's maximum of ${nodesText(atMax)}`;
      return yield* leftOver(workloads, atMax, error, where, "raise nodes.maxPerZone");
    }
  }
  const losses = isProduction(stack.plan) ? [...nodeLossProblems(workloads, groups)] : [];
  if (losses.length > 0) return yield* losses;
  const where = `the minimum of ${nodesText(atMin)}, until the autoscaler adds more`;
  yield* leftOver(workloads, atMin, warning, where, "raise nodes.minPerZone");
}
