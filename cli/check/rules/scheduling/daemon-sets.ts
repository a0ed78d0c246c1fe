import { policyConfig } from "../../../../policy/config";
import { mapAt } from "../../../../policy/data";
import { evaluateObject, fargateSelectorsOf } from "../../../../policy/evaluate";
import { fargate } from "../../../../policy/rules/fargate";
import type { PodSet } from "../../model/pods";
import type { RenderedStack } from "../../model/stack";
import { type Check, error } from "../../rule";
import { eksPods } from "./eks-pods";
import {
  COMPUTE_TYPE,
  HOSTNAME,
  nodeGroupsOf,
  type NodeTraits,
  platformLabels,
  unmetSelector,
  untoleratedTaint,
} from "./nodes";
import { hostPortsOf } from "./workloads";

const GENERATED = Object.fromEntries([
  [HOSTNAME, "fargate-"],
  ...["topology.kubernetes.io", "failure-domain.beta.kubernetes.io"].flatMap((prefix) => [
    [`${prefix}/zone`, ""],
    [`${prefix}/region`, ""],
  ]),
]) as NodeTraits["generated"];

const FARGATE_NODE: NodeTraits = {
  labels: { ...GENERATED, ...platformLabels("amd64"), [COMPUTE_TYPE]: "fargate" },
  generated: GENERATED,
  taints: [{ key: COMPUTE_TYPE, value: "fargate", effect: "NoSchedule" }],
};

/** Stands for the nodes of a cluster that the stack does not make. */
const PLAIN_NODE = { name: "any", labels: platformLabels("amd64"), generated: {}, taints: [] };

/** Whether the policy check reports the workload already, so that one cause gives one finding. */
export function refusedByFargatePolicy({ owner }: PodSet, { plan }: RenderedStack): boolean {
  const { body, namespace, release } = owner;
  const placed = { ...body, metadata: { ...mapAt(body, ["metadata"]), namespace } };
  const context = { resources: plan.resources, fargateSelectors: fargateSelectorsOf(plan.resources), release };
  return evaluateObject(placed, policyConfig(plan.stack), context).some(({ policy }) => policy === fargate.name);
}

/** DaemonSets stay off Fargate, and no two want the same port of a node. */
export const daemonSets: Check = {
  name: "daemon-sets",
  *run({ stack, stated }) {
    const usesFargate =
      fargateSelectorsOf(stack.plan.resources).length > 0 || stated.existing?.cluster?.fargate === true;
    const groups = nodeGroupsOf(stack);
    const holders = new Map<string, PodSet>();
    const system = groups.length > 0 ? eksPods(stack.plan) : [];
    for (const pods of [...system, ...stack.pods].filter(({ controller }) => controller === "DaemonSet")) {
      const runsOn = (node: NodeTraits): boolean =>
        !unmetSelector(pods.spec, node) && !untoleratedTaint(pods.spec, node);
      if (usesFargate && !system.includes(pods) && runsOn(FARGATE_NODE) && !refusedByFargatePolicy(pods, stack)) {
        yield error(
          pods.owner,
          "It tolerates the taint of Fargate's nodes and nothing keeps it off them, so each gets a pod that stays Pending.",
          `Require the node affinity ${COMPUTE_TYPE} NotIn [fargate] in every term.`,
        );
      }
      const clashes = new Set<string>();
      for (const { name } of (groups.length > 0 ? groups : [PLAIN_NODE]).filter(runsOn)) {
        for (const port of hostPortsOf(pods)) {
          const holder = holders.get(`${name}/${port}`) ?? pods;
          holders.set(`${name}/${port}`, holder);
          if (holder !== pods) clashes.add(`${port}, which the DaemonSet ${holder.namespace}/${holder.name} holds`);
        }
      }
      for (const clash of clashes)
        yield error(
          pods.owner,
          `Its pods need the host port ${clash} on the same nodes.`,
          "Give one of them another port.",
        );
    }
  },
};
