import { fargateSize } from "../../../../components/aws/fargate-sizes";
import { parseQuantity, podRequests } from "../../../../components/support/quantity";
import { mapAt, textAt } from "../../../../policy/data";
import { fargateSelectorsOf } from "../../../../policy/evaluate";
import { containersOf, type PodSet } from "../../model/pods";
import type { RenderedStack } from "../../model/stack";
import { type Check, error, type Problem, warning } from "../../rule";
import { showCpu, showMemory } from "./amounts";
import { capacityProblems } from "./capacity";
import { refusedByFargatePolicy } from "./daemon-sets";
import { eksPods } from "./eks-pods";
import { HOSTNAME, type NodeGroup, nodeGroupsOf } from "./nodes";
import { isDaemon, roomOn, shortOf } from "./packer";
import { exclusiveClaim } from "./volumes";
import { onFargate, requiredTerms, type Workload, workloadsOf } from "./workloads";

/** Only `helm test` makes these. */
const isTest = ({ owner }: PodSet): boolean =>
  /^test(-success)?$/.test(textAt(owner.body, ["metadata", "annotations", "helm.sh/hook"]) ?? "");

/** These come and go, so each has to fit a node but takes no lasting room. */
const isBrief = ({ pods }: Workload): boolean => pods.controller.endsWith("Job");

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
  const together = requiredTerms(pods, "podAffinity").some(({ topologyKey }) => topologyKey === HOSTNAME);
  if (!claim || together || (pods.replicas < 2 && pods.controller !== "DaemonSet")) return;
  yield error(
    pods.owner,
    `Its pods share the ReadWriteOnce claim ${claim.name}, which attaches to one node only, so those on other nodes never start.`,
    "Run one replica, or give each replica a volume of its own with a StatefulSet.",
  );
}

/** A GPU or the like, which none of the known instance types has. */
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
  const device = groups.every(({ capacity }) => capacity) && deviceOf(workload);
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
    "Lower its requests, or set a larger nodes.instanceType.",
  );
}

function* ec2Problems(sets: PodSet[], stack: RenderedStack, groups: NodeGroup[]): Generator<Problem> {
  for (const type of new Set(groups.flatMap(({ capacity, instanceType }) => (capacity ? [] : instanceType)))) {
    yield warning(
      "nodes.instanceType",
      `The size of ${type} is not known, so it is not proven that the pods fit the nodes' CPU, memory and pod count.`,
      "Compare the requests with the type yourself, or use a type of the t, c, m or r families.",
    );
  }
  const workloads = workloadsOf([...eksPods(stack.plan), ...sets], stack, groups);
  const room = new Map(groups.map((group) => [group, roomOn(group, [])]));
  const placeable: Workload[] = [];
  // Smallest first, so that the DaemonSet that is too large is the one blamed.
  const size = ({ cpu, memory }: Workload): number => cpu + memory / 2 ** 32;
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

/** Every pod has somewhere to run. */
export const scheduling: Check = {
  name: "scheduling",
  *run({ stack }) {
    const selectors = fargateSelectorsOf(stack.plan.resources);
    const onEc2: PodSet[] = [];
    for (const pods of stack.pods.filter((set) => set.replicas > 0 && !isTest(set))) {
      if (onFargate(pods, selectors)) yield* fargateProblems(pods, stack);
      else onEc2.push(pods);
    }
    for (const pods of onEc2) yield* sharedVolumeProblems(pods, stack);
    const groups = nodeGroupsOf(stack);
    if (groups.length > 0) yield* ec2Problems(onEc2, stack, groups);
  },
};
