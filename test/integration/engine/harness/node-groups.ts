import { isDeepStrictEqual } from "node:util";

export const NODE_GROUP = "aws:eks/nodeGroup:NodeGroup";

/** A stand-in for EKS's node groups, changed as the provider's `resourceNodeGroupUpdate` changes them. */
export class LiveNodeGroups {
  /** By logical name. A test resizes one as an autoscaler would, behind the state's back. */
  readonly live = new Map<string, any>();
  /** Runs while a group's nodes are being replaced. `timeout` is in seconds. */
  rolling: (name: string, timeout: number) => unknown = () => {};
  /** As for a role that lacks the actions. */
  denied = false;

  invoke(token: string, { nodeGroupName }: any) {
    if (!token.startsWith("aws:eks/getNodeGroup")) return undefined;
    if (this.denied) throw new Error("AccessDeniedException");
    if (!nodeGroupName) return { names: [...this.live.keys()].map((name) => `${name}-0123abc`) };
    const { scalingConfig, nodeRoleArn, subnetIds, labels = {}, tags = {} } = this.live.get(nodeGroupName.slice(0, -8));
    return { nodeGroupName, nodeRoleArn, subnetIds, labels, tags, scalingConfigs: [scalingConfig] };
  }

  /** The provider compares with the state, not with EKS. It rolls first, and then sends all three numbers or none. */
  async perform(name: string, olds: any, news: any, timeout: number) {
    if (!news) return void this.live.delete(name);
    const changed = (key: string) => !isDeepStrictEqual(olds?.[key], news[key]);
    if (olds && ["launchTemplate", "releaseVersion", "version"].some(changed)) await this.rolling(name, timeout);
    const scalingConfig = { ...(changed("scalingConfig") ? news : this.live.get(name)).scalingConfig };
    const { minSize, desiredSize, maxSize } = scalingConfig;
    if (minSize > desiredSize)
      throw new Error(`Minimum capacity ${minSize} can't be greater than desired size ${desiredSize}`);
    if (desiredSize > maxSize) throw new Error(`The desired size ${desiredSize} is above the maximum ${maxSize}`);
    this.live.set(name, { ...news, scalingConfig });
  }
}
