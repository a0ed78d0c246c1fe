import type * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { Component } from "../support/component";
import type { ClusterRef } from "./cluster";
import type { TagArgs } from "./common";
import { createRole, type Permissions } from "./iam";

export interface ServiceAccountName {
  namespace: string;
  name: string;
}

export interface ServiceAccountRoleArgs extends Permissions, TagArgs {
  cluster: Pick<ClusterRef, "oidcProviderArn" | "oidcIssuer">;
  /**
   * The one service account that may assume the role.
   * @example { namespace: "shop", name: "api" }
   */
  serviceAccount: ServiceAccountName;
}

/** An IAM role for a Kubernetes service account (IRSA). It works on EC2 and on Fargate. */
export class ServiceAccountRole extends Component {
  readonly role: aws.iam.Role;
  /** For the account's `eks.amazonaws.com/role-arn` annotation. Using it also waits for the role's permissions. */
  readonly arn: pulumi.Output<string>;

  constructor(name: string, args: ServiceAccountRoleArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:ServiceAccountRole", name, opts);
    const subject = `system:serviceaccount:${args.serviceAccount.namespace}:${args.serviceAccount.name}`;
    const Condition = pulumi
      .output(args.cluster.oidcIssuer)
      .apply((issuer) => ({ StringEquals: { [`${issuer}:sub`]: subject, [`${issuer}:aud`]: "sts.amazonaws.com" } }));
    const { role, arn } = createRole(
      name,
      {
        ...args,
        description: `Assumed by ${subject}`,
        trust: {
          Effect: "Allow",
          Action: "sts:AssumeRoleWithWebIdentity",
          Principal: { Federated: args.cluster.oidcProviderArn },
          Condition,
        },
      },
      this,
      this.child(),
    );
    this.role = role;
    this.arn = arn;
    this.registerOutputs({ arn });
  }
}
