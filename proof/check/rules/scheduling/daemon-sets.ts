import { COMPUTE_TYPE_LABEL } from "../../../../components/contracts/kubernetes";
import { fargateSelectorsOf } from "../../../../policy/evaluate";
import { fargate } from "../../../../policy/rules/fargate";
import { violationsOf } from "../../../part-api/check/findings";
import { type Check, error } from "../../../part-api/check/rule";
import type { PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { policyOf } from "../../../part-api/tier";
import { eksPods } from "./eks-pods";
import { HOSTNAME, nodeGroupsOf, type NodeTraits, platformLabels, unmetSelector, untoleratedTaint } from "./nodes";
import { hostPortsOf } from "./workloads";

const GENERATED = Object.fromEntries([
  [HOSTNAME, "fargate-"],
  ...["topology.kubernetes.io", "failure-domain.beta.kubernetes.io"].flatMap((prefix) => [
    [`${prefix}/zone`, ""],
    [`${prefix}/region`, ""],
  ]),
]) as NodeTraits["generated"];

const FARGATE_NODE: NodeTraits = {
  labels: { ...GENERATED, ...platformLabels("amd64"), [COMPUTE_TYPE_LABEL]: "fargate" },
  generated: GENERATED,
  taints: [{ key: COMPUTE_TYPE_LABEL, value: "fargate", effect: "NoSchedule" }],
};

/** Stands for the nodes of a cluster that the stack does not make. */
const PLAIN_NODE = { name: "any", labels: platformLabels("amd64"), generated: {}, taints: [] };

/** Whether the policy check reports the workload already, so that one cause gives one finding. */
export const refusedByFargatePolicy = ({ owner }: PodSet, { plan }: RenderedStack): boolean =>
  violationsOf(owner, plan, policyOf(plan)).some(({ policy }) => policy === fargate.name);

/** The kubelet's API and its health check, on every node. */
const KUBELET_PORTS = ["10250/TCP", "10248/TCP"];

/** DaemonSets stay off Fargate, and no pod wants a port of a node that one of them or the kubelet has. */
export const daemonSets: Check = {
  name: "daemon-sets",
  onFiles: "advice",
  *run({ stack, stated }) {
    const usesFargate =
      fargateSelectorsOf(stack.plan.resources).length > 0 || stated.existing?.cluster?.fargate === true;
    const groups = nodeGroupsOf(stack);
    const holders = new Map<string, PodSet>();
    const system = groups.length > 0 ? eksPods(stack.plan) : [];
    for (const pods of stack.pods.filter(({ replicas }) => replicas > 0))
      for (const port of hostPortsOf(pods).filter((one) => KUBELET_PORTS.includes(one)))
        yield error(
          pods.owner,
          `Its pods need the host port ${port}, on which each node's kubelet listens.`,
          "Give the container another port, or take it off the host's network.",
        );
    for (const pods of [...system, ...stack.pods].filter(({ controller }) => controller === "DaemonSet")) {
      const runsOn = (node: NodeTraits): boolean =>
        !unmetSelector(pods.spec, node) && !untoleratedTaint(pods.spec, node);
      if (usesFargate && !system.includes(pods) && runsOn(FARGATE_NODE) && !refusedByFargatePolicy(pods, stack)) {
        yield error(
          pods.owner,
          "It tolerates the taint of Fargate's nodes and nothing keeps it off them, so each gets a pod that stays Pending.",
          `Require the node affinity ${COMPUTE_TYPE_LABEL} NotIn [fargate] in every term.`,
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
