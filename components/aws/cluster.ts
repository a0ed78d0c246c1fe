import * as aws from "@pulumi/aws";
import * as eks from "@pulumi/eks";
import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import * as random from "@pulumi/random";
import { Component } from "../support/component";
import type { Duration } from "../support/duration";
import { type AddonName, defaultAddonVersion } from "./addon";
import type { TagArgs } from "./common";
import { partitionArn } from "./iam";
import { buildKubeconfig, type ClusterCredentials } from "./kubeconfig";
import { logRetentionDays } from "./log-group";
import type { ClusterNetwork } from "./network";

export const DEFAULT_KUBERNETES_VERSION = "1.36";

export const CONTROL_PLANE_LOG_TYPES = ["api", "audit", "authenticator", "controllerManager", "scheduler"] as const;

export const ACCESS_POLICIES = {
  "cluster-admin": "AmazonEKSClusterAdminPolicy",
  admin: "AmazonEKSAdminPolicy",
  edit: "AmazonEKSEditPolicy",
  view: "AmazonEKSViewPolicy",
} as const;

export interface ClusterAccess {
  /** An IAM role or user. Leave out the one that creates the cluster: EKS makes it an admin and refuses a second entry. */
  principalArn: pulumi.Input<string>;
  level: keyof typeof ACCESS_POLICIES;
  /** @default every namespace */
  namespaces?: string[];
}

/** What the other components need of a cluster. `Cluster` is one. */
export interface ClusterRef {
  name: pulumi.Input<string>;
  /** The Kubernetes minor version, such as "1.36". */
  version: pulumi.Input<string>;
  oidcProviderArn: pulumi.Input<string>;
  /** The OIDC issuer, without `https://`. */
  oidcIssuer: pulumi.Input<string>;
  provider: k8s.Provider;
}

export interface ClusterArgs extends TagArgs {
  network: ClusterNetwork;
  /**
   * The start of the cluster's name in AWS; a random suffix follows. Changing it later has no effect.
   * @default the component's name
   */
  namePrefix?: string;
  /** @default "1.36" */
  version?: string;
  /**
   * Who can reach the API from outside the VPC: anyone with IAM credentials, only these ranges, or nobody.
   * The private endpoint is always on. With `false`, Pulumi has to run inside the VPC.
   * @default true
   * @example ["203.0.113.0/24"]
   */
  publicAccess?: boolean | string[];
  /**
   * Access entries, by a name of your choice.
   * @example { oncall: { principalArn: "arn:aws:iam::111122223333:role/oncall", level: "view" } }
   */
  access?: Record<string, ClusterAccess>;
  /** @default ["api", "audit", "authenticator"] */
  logTypes?: (typeof CONTROL_PLANE_LOG_TYPES)[number][];
  /** @default "30d" */
  logRetention?: Duration;
  /** @default EKS's default version of each add-on for `version` */
  addonVersions?: Partial<Record<AddonName, string>>;
  /** @default the credentials in the environment */
  credentials?: ClusterCredentials;
  /**
   * Refuse to delete the cluster, both in Pulumi and in AWS.
   * @default false
   */
  protect?: boolean;
}

/** An EKS control plane with its log group, OIDC provider and Kubernetes provider. It has no nodes of its own. */
export class Cluster extends Component implements ClusterRef {
  readonly controlPlane: eks.Cluster;
  readonly logGroup: aws.cloudwatch.LogGroup;
  readonly name: pulumi.Output<string>;
  readonly version: pulumi.Output<string>;
  readonly oidcProviderArn: pulumi.Output<string>;
  readonly oidcIssuer: pulumi.Output<string>;
  readonly kubeconfig: pulumi.Output<string>;
  readonly provider: k8s.Provider;

  constructor(name: string, args: ClusterArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:Cluster", name, opts);
    const { tags } = args;

    // EKS can recreate the log group after a destroy, so a name is never used twice.
    const unique = new random.RandomId(
      name,
      { prefix: `${args.namePrefix ?? name}-`, byteLength: 4 },
      this.child({ ignoreChanges: ["prefix"] }),
    );
    this.logGroup = new aws.cloudwatch.LogGroup(
      name,
      {
        name: pulumi.interpolate`/aws/eks/${unique.hex}/cluster`,
        retentionInDays: logRetentionDays(args.logRetention ?? "30d"),
        tags,
      },
      this.child(),
    );

    this.controlPlane = new eks.Cluster(
      name,
      this.controlPlaneArgs(unique.hex, args),
      this.child({ dependsOn: [this.logGroup], protect: args.protect }),
    );
    const { eksCluster, oidcProviderUrl } = this.controlPlane;
    this.name = eksCluster.name;
    this.version = eksCluster.version;

    const oidc = new aws.iam.OpenIdConnectProvider(
      name,
      { url: oidcProviderUrl, clientIdLists: ["sts.amazonaws.com"], tags },
      this.child(),
    );
    this.oidcProviderArn = oidc.arn;
    this.oidcIssuer = this.controlPlane.oidcIssuer;

    const grants = Object.entries(args.access ?? {}).map(([who, access]) => this.grant(`${name}-${who}`, access, args));

    const { region } = aws.getRegionOutput({}, { parent: this });
    this.kubeconfig = pulumi
      .output({
        name: this.name,
        region,
        endpoint: eksCluster.endpoint,
        certificateAuthority: eksCluster.certificateAuthority.data,
      })
      .apply((endpoint) => buildKubeconfig(endpoint, args.credentials));
    // The endpoint changes only when the cluster is another one, so a new profile or role replaces nothing in it.
    this.provider = new k8s.Provider(
      name,
      { kubeconfig: this.kubeconfig, clusterIdentifier: eksCluster.endpoint },
      this.child({ dependsOn: grants }),
    );
    this.registerOutputs({ name: this.name });
  }

  private controlPlaneArgs(name: pulumi.Input<string>, args: ClusterArgs): eks.ClusterArgs {
    const { network, version = DEFAULT_KUBERNETES_VERSION, publicAccess = true } = args;
    const addonVersion = (addon: AddonName): pulumi.Input<string> =>
      args.addonVersions?.[addon] ?? defaultAddonVersion(addon, version, this);
    return {
      name,
      version,
      vpcId: network.vpcId,
      privateSubnetIds: network.privateSubnets.map(({ id }) => id),
      authenticationMode: "API",
      endpointPrivateAccess: true,
      endpointPublicAccess: publicAccess !== false,
      // Stated even when open: left out, AWS would keep the ranges of an earlier update.
      publicAccessCidrs: publicAccess === true ? ["0.0.0.0/0"] : publicAccess || undefined,
      enabledClusterLogTypes: args.logTypes ?? ["api", "audit", "authenticator"],
      skipDefaultNodeGroup: true,
      // EC2 nodes and Fargate pods then share the one group that EKS makes, which allows all traffic from itself.
      skipDefaultSecurityGroups: true,
      createOidcProvider: false,
      // The add-on never turns healthy without nodes, and the nodes wait for this component. CoreDns adopts it later.
      corednsAddonOptions: { enabled: false },
      kubeProxyAddonOptions: { version: addonVersion("kube-proxy") },
      vpcCniOptions: { addonVersion: addonVersion("vpc-cni"), enableNetworkPolicy: true },
      deletionProtection: args.protect ?? false,
      tags: args.tags,
    };
  }

  /** Entries stand beside `eks.Cluster`. As its children they would inherit `protect`, and could never be revoked. */
  private grant(
    name: string,
    { principalArn, level, namespaces }: ClusterAccess,
    { tags }: TagArgs,
  ): aws.eks.AccessPolicyAssociation {
    const entry = new aws.eks.AccessEntry(name, { clusterName: this.name, principalArn, tags }, this.child());
    return new aws.eks.AccessPolicyAssociation(
      name,
      {
        clusterName: entry.clusterName,
        principalArn: entry.principalArn,
        policyArn: partitionArn(this, `eks::aws:cluster-access-policy/${ACCESS_POLICIES[level]}`),
        accessScope: namespaces ? { type: "namespace", namespaces } : { type: "cluster" },
      },
      // AWS holds one association for a principal and policy: deleting the old one last would delete the new one.
      this.child({ deleteBeforeReplace: true }),
    );
  }
}
