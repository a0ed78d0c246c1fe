import { fargateSize } from "../../../../components/aws/fargate-sizes";
import { MONITORING_NAMESPACE, NODE_GROUP_LABEL } from "../../../../components/contracts/kubernetes";
import { parseQuantity, podRequests } from "../../../../lib/quantity";
import { mapAt } from "../../../../lib/tree";
import { fargateSelectorsOf } from "../../../../policy/evaluate";
import { showMemory } from "../../../part-api/check/memory";
import { type Check, error, type Problem, warning } from "../../../part-api/check/rule";
import { isTestHook } from "../../../part-api/rendered/objects";
import { containersOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { showCpu } from "./amounts";
import { capacityProblems } from "./capacity";
import { refusedByFargatePolicy } from "./daemon-sets";
import { eksPods } from "./eks-pods";
import { type NodeGroup, nodeGroupsOf, typeSetting } from "./nodes";
import { roomOn, shortOf } from "./supply";
import { exclusiveClaim } from "./volumes";
import { isBrief, isDaemon, keptTogether, onFargate, type Workload, workloadOf } from "./workloads";

/** To compare the sizes of pods, a core counts as much as 4 GiB of memory. */
const BYTES_PER_CORE = 4 * 2 ** 30;

function* fargateProblems(pods: PodSet, stack: RenderedStack): Generator<Problem> {
  const { cpu, memory } = podRequests(pods.spec);
  if (fargateSize({ cpu, memory }) || refusedByFargatePolicy(pods, stack)) return;
  yield error(
    pods.owner,
    `Its pods run on Fargate and request ${showCpu(cpu)} of CPU and ${showMemory(memory)} of memory. With Fargate's own overhead, that is above its largest size.`,
    "Lower the requests, or move the workload to a namespace or labels that keep it on EC2.",
  );
}

function* sharedVolumeProblems(pods: PodSet, stack: RenderedStack): Generator<Problem> {
  const claim = exclusiveClaim(pods, stack);

  if (!claim || keptTogether(pods) || (pods.replicas < 2 && pods.controller !== "DaemonSet")) return;
  yield error(
    pods.owner,
    `Its pods share the ReadWriteOnce claim ${claim.name}, which attaches to one node only, so those on other nodes never start.`,
    "Run one replica, or give each replica a volume of its own with a StatefulSet.",
  );
}

/** A GPU or the like that the pods ask for. */
function deviceOf({ pods }: Workload): string | undefined {
  return containersOf(pods)
    .flatMap(({ resources }) => Object.entries({ ...mapAt(resources, ["limits"]), ...mapAt(resources, ["requests"]) }))
    .find(([name, amount]) => /gpu|neuron/.test(name) && parseQuantity(amount))?.[0];
}

/** Why no number of nodes would help a workload. */
function neverFits(workload: Workload, room: Map<NodeGroup, ReturnType<typeof roomOn>>): Problem | undefined {
  const { pods, groups, refusals, cpu, memory } = workload;
  if (groups.length === 0) {
    const fix = "Remove that constraint, or change it to match the planned nodes.";
    return error(pods.owner, `No node can run its pods: ${refusals.join(", and ")}.`, fix);
  }
  if (!isDaemon(workload) && groups.every(({ max }) => max === 0)) {
    const extra = groups[0]?.extra ?? groups[0]?.name;
    const fix = `Raise ${extra}.min, or set nodes.autoscaler to true.`;
    return error(pods.owner, `Only ${extra} can run its pods, and it never has a node for them.`, fix);
  }
  const device = groups.every(({ lacksDevices }) => lacksDevices) && deviceOf(workload);
  if (device) {
    const fix = "Remove the request, or set nodes.instanceType to a type that has it.";
    return error(pods.owner, `Its pods request ${device}, which no node has.`, fix);
  }
  const rooms = groups.map((group) => ({ group, free: room.get(group) ?? roomOn(group, []) }));
  const [first] = rooms;
  if (!first || rooms.some(({ free }) => shortOf(workload, free).length === 0)) return undefined;
  const { group, free } = first;
  const lacks = {
    cpu: `${showCpu(cpu)} of CPU where ${showCpu(Math.max(0, free.cpu))} is left`,
    memory: `${showMemory(memory)} of memory where ${showMemory(Math.max(0, free.memory))} is left`,
    pods: `one of the node's ${group.capacity?.pods} pod slots where none is left`,
  };
  const needs = shortOf(workload, free).map((key) => lacks[key]);
  return error(
    pods.owner,
    `Its pods fit no node. After system reservations and DaemonSets on a ${group.instanceType}, each needs ${needs.join(", and ")}.`,
    `Lower its requests, or set a larger ${typeSetting(group)}.`,
  );
}

/**
 * Reports a store that could land on an extra group. Such a group shrinks, may be Spot, and may have no node in the
 * zone of the store's volume.
 */
function* strayStoreProblems({ pods, zonal, groups }: Workload): Generator<Problem> {
  const extra = groups.find((group) => group.extra)?.extra;
  if (!extra || !zonal || pods.namespace !== MONITORING_NAMESPACE) return;
  yield error(
    pods.owner,
    `Its pods have a volume, and nothing keeps them off ${extra}.`,
    `Require the node affinity ${NODE_GROUP_LABEL} DoesNotExist in every term. A program sets extraNodeGroups on its ObservabilityStack.`,
  );
}

function* ec2Problems(sets: PodSet[], stack: RenderedStack, groups: NodeGroup[]): Generator<Problem> {
  const unknown = groups.filter(({ capacity }) => !capacity);
  for (const [type, group] of new Map(unknown.map((one) => [one.instanceType, one]))) {
    yield warning(
      typeSetting(group),
      `The size of ${type} is not known, so it is not proven that the pods fit the nodes' CPU, memory and pod count.`,
      "Check the type's name. If it is right, compare the requests with the type yourself.",
    );
  }
  const workloads = [...eksPods(stack.plan), ...sets].map((pods) => workloadOf(pods, stack, groups));
  for (const workload of workloads) yield* strayStoreProblems(workload);
  const room = new Map(groups.map((group) => [group, roomOn(group, [])]));
  const placeable: Workload[] = [];
  // Smallest first, so that the DaemonSet that is too large is the one blamed.
  const size = ({ cpu, memory }: Workload): number => cpu + memory / BYTES_PER_CORE;
  const daemons = workloads.filter(isDaemon).sort((a, b) => size(a) - size(b));
  const running: Workload[] = [];
  for (const workload of [...daemons, ...workloads.filter((other) => !isDaemon(other))]) {
    // A DaemonSet for another system, such as Windows, rightly runs nowhere.
    if (isDaemon(workload) && workload.refusals.some((refusal) => /os.*windows/.test(refusal))) continue;
    const problem = neverFits(workload, room);
    if (problem) yield problem;
    else if (!isBrief(workload)) placeable.push(workload);
    if (problem || !isDaemon(workload)) continue;
    running.push(workload);
    for (const group of workload.groups) room.set(group, roomOn(group, running));
    if (groups.every((group) => roomOn(group, running).pods < 1)) {
      const message = `A ${groups[0]?.instanceType} holds ${groups[0]?.capacity?.pods} pods, and DaemonSets take them all.`;
      return yield error("nodes.instanceType", message, "Set a larger nodes.instanceType.");
    }
  }
  yield* capacityProblems(placeable, groups, stack);
}

/**
 * Every pod has somewhere to run. It reports only what no placement could solve, so the real scheduler may do worse on
 * nearly full nodes. An autoscaled workload counts at its minimum. Anti-affinity between different workloads, ephemeral
 * storage and the limit on attached volumes are not counted.
 */
export const scheduling: Check = {
  name: "scheduling",
  onFiles: "blind",
  *run({ stack }) {
    const selectors = fargateSelectorsOf(stack.plan.resources);
    const onEc2: PodSet[] = [];
    for (const pods of stack.pods.filter((set) => set.replicas > 0 && !isTestHook(set.owner))) {
      if (onFargate(pods, selectors)) yield* fargateProblems(pods, stack);
      else onEc2.push(pods);
    }
    for (const pods of onEc2) yield* sharedVolumeProblems(pods, stack);
    const groups = nodeGroupsOf(stack);
    if (groups.length > 0) yield* ec2Problems(onEc2, stack, groups);
  },
};
