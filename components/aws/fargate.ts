import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { Component } from "../support/component";
import type { Duration } from "../support/duration";
import type { ClusterRef } from "./cluster";
import type { TagArgs } from "./common";
import { FargateLogRouter } from "./fargate-log-router";
import { DEFAULT_PROFILES, type FargateProfileSpec, MAX_SELECTORS, selectorProblem } from "./fargate-selectors";
import { createRole, regionalArn } from "./iam";
import type { PrivateSubnet } from "./network";

export interface FargateArgs extends TagArgs {
  cluster: ClusterRef;
  subnets: PrivateSubnet[];
  /**
   * Which pods run on Fargate. A profile cannot be edited: a change replaces it and restarts its pods.
   * @default the `default` namespace
   * @example [{ name: "apps", selectors: [{ namespace: "shop-*", labels: { tier: "web" } }] }]
   */
  profiles?: FargateProfileSpec[];
  /**
   * Keep a copy of the pods' logs in CloudWatch, through Fargate's own router. The copy is not masked.
   * @default { enabled: false, retention: "30d" }
   * @example { enabled: true, retention: "7d" }
   */
  cloudWatchLogs?: { enabled?: boolean; retention?: Duration };
}

/** Fargate profiles and the role their pods start under. Make workloads depend on it: a pod made earlier stays on EC2. */
export class Fargate extends Component {
  readonly executionRole: aws.iam.Role;
  readonly profiles: aws.eks.FargateProfile[] = [];
  readonly logRouter?: FargateLogRouter;

  constructor(
    name: string,
    { cluster, subnets, profiles = DEFAULT_PROFILES, cloudWatchLogs, tags }: FargateArgs,
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super("aws:Fargate", name, opts);
    profiles.forEach(validate);

    if (cloudWatchLogs?.enabled) {
      const { retention } = cloudWatchLogs;
      this.logRouter = new FargateLogRouter(`${name}-cloudwatch`, { cluster, retention, tags }, this.child());
    }
    // A pod reads the router's configuration once, as it starts, and none starts before its profile exists.
    const router = this.logRouter ? [this.logRouter.configMap] : [];

    const { role, arn } = createRole(
      name,
      {
        description: "Starts EKS pods on Fargate",
        trust: {
          Effect: "Allow",
          Action: "sts:AssumeRole",
          Principal: { Service: "eks-fargate-pods.amazonaws.com" },
          Condition: {
            ArnLike: {
              "aws:SourceArn": regionalArn(this, "eks", pulumi.interpolate`fargateprofile/${cluster.name}/*`),
            },
          },
        },
        managedPolicies: ["AmazonEKSFargatePodExecutionRolePolicy"],
        statements: this.logRouter?.statements,
        tags,
      },
      this,
      this.child(),
    );
    this.executionRole = role;

    // The name in AWS starts with the logical name, and AWS reserves the prefix "eks-".
    const prefix = /^eks(-|$)/i.test(name) ? `fargate-${name}` : name;
    for (const { name: profile, selectors } of profiles) {
      const args = {
        clusterName: cluster.name,
        podExecutionRoleArn: arn,
        subnetIds: subnets.map(({ id }) => id),
        selectors,
        tags,
      };
      // EKS creates or deletes one profile at a time.
      this.profiles.push(
        new aws.eks.FargateProfile(
          `${prefix}-${profile}`,
          args,
          this.child({ dependsOn: [...router, ...this.profiles.slice(-1)] }),
        ),
      );
    }
    this.registerOutputs();
  }
}

function validate({ name, selectors }: FargateProfileSpec): void {
  if (selectors.length < 1 || selectors.length > MAX_SELECTORS) {
    throw new Error(
      `Fargate profile "${name}" has ${selectors.length} selectors. Give it from 1 to ${MAX_SELECTORS}, and add a profile for more.`,
    );
  }
  for (const selector of selectors) {
    const problem = selectorProblem(selector);
    if (problem) throw new Error(`Fargate profile "${name}": namespace "${selector.namespace}" ${problem}`);
  }
}
