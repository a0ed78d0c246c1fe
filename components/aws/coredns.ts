import type * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { given, parseArgs } from "../support/args";
import { Component } from "../support/component";
import { createAddon } from "./addon";
import { clusterRef } from "./cluster-ref";
import type { NodeGroups } from "./node-groups";
import { TAG_FIELDS } from "./tags";

const coreDnsArgs = z.strictObject({
  cluster: clusterRef,
  /** The add-on turns healthy only once these have joined. */
  nodes: given<NodeGroups>("a NodeGroups"),
  /** Default: EKS's default for the cluster's version. */
  addonVersion: z.string().optional(),
  ...TAG_FIELDS,
});
export type CoreDnsArgs = z.input<typeof coreDnsArgs>;

/** Adopts the CoreDNS that EKS installs as a managed add-on. Make whatever runs pods depend on it. */
export class CoreDns extends Component {
  readonly addon: aws.eks.Addon;

  constructor(name: string, args: CoreDnsArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:CoreDns", name, opts);
    const { cluster, nodes, addonVersion, tags } = parseArgs(name, coreDnsArgs, args);
    const afterNodes = this.child({ dependsOn: nodes.groups });
    this.addon = createAddon(name, cluster, { addonName: "coredns", addonVersion, tags }, afterNodes);
    this.registerOutputs();
  }
}
