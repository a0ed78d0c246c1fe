import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { Component } from "../support/component";
import { defaultAddonVersion, OVERWRITE_CONFLICTS } from "./addon";
import type { ClusterRef } from "./cluster";
import type { TagArgs } from "./common";
import type { NodeGroups } from "./node-groups";

export interface CoreDnsArgs extends TagArgs {
  cluster: ClusterRef;
  /** The add-on turns healthy only once these have joined. */
  nodes: NodeGroups;
  /** @default EKS's default for the cluster's version */
  addonVersion?: string;
}

/** Adopts the CoreDNS that EKS installs as a managed add-on. Make whatever runs pods depend on it. */
export class CoreDns extends Component {
  readonly addon: aws.eks.Addon;

  constructor(
    name: string,
    { cluster, nodes, addonVersion, tags }: CoreDnsArgs,
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super("aws:CoreDns", name, opts);
    this.addon = new aws.eks.Addon(
      name,
      {
        clusterName: cluster.name,
        addonName: "coredns",
        addonVersion: addonVersion ?? defaultAddonVersion("coredns", cluster.version, this),
        ...OVERWRITE_CONFLICTS,
        tags,
      },
      this.child({ dependsOn: nodes.groups }),
    );
    this.registerOutputs();
  }
}
