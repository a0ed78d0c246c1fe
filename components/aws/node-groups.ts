import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { SIZES } from "../sizes";
import { Component } from "../support/component";
import type { ClusterRef } from "./cluster";
import type { TagArgs } from "./common";
import { createRole } from "./iam";
import type { PrivateSubnet } from "./network";

export interface NodeGroupsArgs extends TagArgs {
  cluster: ClusterRef;
  /** The subnet of each storage zone. Each gets a group of its own, so that a volume's zone always has a node. */
  subnets: PrivateSubnet[];
  /**
   * Graviton types get the ARM image.
   * @default "t3.large"
   */
  instanceType?: string;
  /**
   * At least 1. Without an autoscaler this is the number of nodes in each zone.
   * @default 2
   */
  minPerZone?: number;
  /** @default 3, or `minPerZone` if that is more */
  maxPerZone?: number;
  /** @default 20 */
  diskGiB?: number;
  /**
   * Leave the number of nodes to an autoscaler: updates then do not reset it.
   * @default false
   */
  autoscaler?: boolean;
}

/** Graviton families have a `g` straight after their generation, as in m7g and c6gn; a1 predates that rule. */
export function isGraviton(instanceType: string): boolean {
  return /^([a-z]+\d+g|a1\.)/.test(instanceType);
}

/** EC2 managed node groups on AL2023 that follow the cluster's Kubernetes version. */
export class NodeGroups extends Component {
  readonly role: aws.iam.Role;
  readonly launchTemplate: aws.ec2.LaunchTemplate;
  readonly groups: aws.eks.NodeGroup[];

  constructor(name: string, args: NodeGroupsArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:NodeGroups", name, opts);
    const defaults = SIZES.small.nodes;
    const { cluster, tags, instanceType = defaults.instanceType, minPerZone = defaults.minPerZone } = args;
    const maxPerZone = args.maxPerZone ?? Math.max(defaults.maxPerZone, minPerZone);
    if (minPerZone < 1 || maxPerZone < minPerZone) {
      throw new Error(
        `${name}: minPerZone is ${minPerZone} and maxPerZone is ${maxPerZone}. Keep 1 <= minPerZone <= maxPerZone.`,
      );
    }

    const { role, arn } = createRole(
      name,
      {
        description: "EKS worker nodes",
        trust: {
          Effect: "Allow",
          Action: "sts:AssumeRole",
          Principal: { Service: aws.getServicePrincipalOutput({ serviceName: "ec2" }, { parent: this }).name },
        },
        managedPolicies: ["AmazonEKSWorkerNodePolicy", "AmazonEKS_CNI_Policy", "AmazonEC2ContainerRegistryReadOnly"],
        tags,
      },
      this,
      this.child(),
    );
    this.role = role;
    this.launchTemplate = new aws.ec2.LaunchTemplate(
      name,
      launchTemplateArgs(name, args.diskGiB ?? defaults.diskGiB, args),
      this.child(),
    );

    this.groups = args.subnets.map(
      (subnet, index) =>
        new aws.eks.NodeGroup(
          `${name}-${index}`,
          {
            clusterName: cluster.name,
            version: cluster.version,
            nodeRoleArn: arn,
            subnetIds: [subnet.id],
            amiType: isGraviton(instanceType) ? "AL2023_ARM_64_STANDARD" : "AL2023_x86_64_STANDARD",
            instanceTypes: [instanceType],
            launchTemplate: { id: this.launchTemplate.id, version: this.launchTemplate.latestVersion.apply(String) },
            scalingConfig: { minSize: minPerZone, desiredSize: minPerZone, maxSize: maxPerZone },
            updateConfig: { maxUnavailable: 1 },
            nodeRepairConfig: { enabled: true },
            tags,
          },
          this.child({ ignoreChanges: args.autoscaler ? ["scalingConfig.desiredSize"] : [] }),
        ),
    );
    this.registerOutputs();
  }
}

/** It names no security group: any group here would stop EKS attaching the one that Fargate pods are in. */
function launchTemplateArgs(name: string, diskGiB: number, { tags }: TagArgs): aws.ec2.LaunchTemplateArgs {
  return {
    // One hop keeps pods from the node's credentials.
    metadataOptions: { httpEndpoint: "enabled", httpTokens: "required", httpPutResponseHopLimit: 1 },
    blockDeviceMappings: [
      {
        deviceName: "/dev/xvda",
        ebs: { volumeType: "gp3", volumeSize: diskGiB, encrypted: "true", deleteOnTermination: "true" },
      },
    ],
    tagSpecifications: ["instance", "volume", "network-interface"].map((resourceType) => ({
      resourceType,
      tags: { ...tags, Name: name },
    })),
    tags,
  };
}
