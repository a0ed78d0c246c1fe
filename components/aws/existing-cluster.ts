import * as aws from "@pulumi/aws";
import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { Component } from "../support/component";
import type { ClusterRef } from "./cluster";
import { buildKubeconfig, type ClusterCredentials } from "./kubeconfig";

export interface ExistingClusterArgs {
  /**
   * The cluster's name in EKS.
   * @example "shared"
   */
  name: string;
  /** @default the account's IAM OIDC provider for the cluster's issuer */
  oidcProviderArn?: string;
  /** @default the credentials in the environment */
  credentials?: ClusterCredentials;
}

/** An EKS cluster of yours. It is looked up and never imported, so no update or destroy can change it. */
export class ExistingCluster extends Component implements ClusterRef {
  readonly name: pulumi.Output<string>;
  readonly version: pulumi.Output<string>;
  readonly oidcProviderArn: pulumi.Output<string>;
  readonly oidcIssuer: pulumi.Output<string>;
  readonly kubeconfig: pulumi.Output<string>;
  readonly provider: k8s.Provider;

  constructor(name: string, args: ExistingClusterArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:ExistingCluster", name, opts);
    const found = aws.eks.getClusterOutput({ name: args.name }, { parent: this });
    this.name = found.name;
    this.version = found.version;

    const url = found.identities.apply((identities) => {
      const issuer = identities[0]?.oidcs[0]?.issuer;
      if (issuer) return issuer;
      throw new pulumi.RunError(`Cluster ${args.name} has no OIDC issuer. Wait until it is ACTIVE, and try again.`);
    });
    this.oidcIssuer = url.apply((issuer) => issuer.replace("https://", ""));
    this.oidcProviderArn = pulumi.output(
      args.oidcProviderArn ?? aws.iam.getOpenIdConnectProviderOutput({ url }, { parent: this }).arn,
    );

    const { region } = aws.getRegionOutput({}, { parent: this });
    this.kubeconfig = pulumi.all([found, region]).apply(([{ endpoint, certificateAuthorities }, where]) => {
      const certificateAuthority = certificateAuthorities[0]?.data ?? "";
      return buildKubeconfig({ name: args.name, region: where, endpoint, certificateAuthority }, args.credentials);
    });
    this.provider = new k8s.Provider(
      name,
      { kubeconfig: this.kubeconfig, clusterIdentifier: found.endpoint },
      this.child(),
    );
    this.registerOutputs({ name: this.name });
  }
}
