import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";

export const ADDON_NAMES = ["vpc-cni", "kube-proxy", "coredns", "aws-ebs-csi-driver"] as const;
export type AddonName = (typeof ADDON_NAMES)[number];

/** EKS's default version of an add-on. The most recent one changes often, and would roll it on unrelated updates. */
export function defaultAddonVersion(
  addonName: AddonName,
  kubernetesVersion: pulumi.Input<string>,
  parent: pulumi.Resource,
): pulumi.Output<string> {
  return aws.eks.getAddonVersionOutput({ addonName, kubernetesVersion, mostRecent: false }, { parent }).version;
}

/** Takes over what EKS installed by itself, and keeps the add-on as it is declared. */
export const OVERWRITE_CONFLICTS = {
  resolveConflictsOnCreate: "OVERWRITE",
  resolveConflictsOnUpdate: "OVERWRITE",
} as const;
