import type { Capacity } from "../../../../components/aws/instance-types";
import { fargateSelectorsOf } from "../../../../policy/evaluate";
import type { RenderedStack } from "../../../kit/rendered/stack";
import { eksPods } from "./eks-pods";
import { nodeGroupsOf } from "./nodes";
import { bestOf, pack } from "./packer";
import { isBrief, onFargate, workloadsOf } from "./workloads";

/** What no pod has requested on the least number of nodes: cores, bytes and pod slots. */
export interface Room extends Capacity {
  nodes: number;
}

export function roomLeft(stack: RenderedStack): Room | undefined {
  const [groups, selectors] = [nodeGroupsOf(stack), fargateSelectorsOf(stack.plan.resources)];
  if (groups.length === 0 || groups.some(({ capacity }) => !capacity)) return undefined;
  const running = stack.pods.filter((pods) => pods.replicas > 0 && !onFargate(pods, selectors));
  const workloads = workloadsOf([...eksPods(stack.plan), ...running], stack, groups).filter((one) => !isBrief(one));
  const { nodes } = bestOf((strategy) => pack(workloads, groups, ({ min }) => min, strategy));
  const free = (key: keyof Capacity): number => nodes.reduce((sum, node) => sum + Math.max(0, node.free[key]), 0);
  return {
    nodes: nodes.length,
    cpu: Number(free("cpu").toFixed(3)),
    memory: Math.round(free("memory")),
    pods: free("pods"),
  };
}
