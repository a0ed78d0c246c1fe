import * as aws from "@pulumi/aws";
import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { Component } from "../support/component";
import { SYSTEM_NAMESPACE, ZONE_LABEL } from "../support/kubernetes";
import { defaultAddonVersion, OVERWRITE_CONFLICTS } from "./addon";
import type { ClusterRef } from "./cluster";
import type { TagArgs } from "./common";
import { ServiceAccountRole } from "./service-account-role";

export interface EbsStorageArgs extends TagArgs {
  cluster: ClusterRef;
  /** Where volumes may be made. Each of these zones needs a node at all times. */
  zones: pulumi.Input<string>[];
  /**
   * Keep a volume in AWS when its claim is deleted.
   * @default false
   */
  retainVolumes?: boolean;
  /** @default EKS's default for the cluster's version */
  addonVersion?: string;
}

const CLASS_NAME = "gp3";

/**
 * The EBS CSI add-on and an encrypted gp3 StorageClass, the cluster's default.
 * Make it depend on `CoreDns`: the driver is not ready until it can reach EC2.
 */
export class EbsStorage extends Component {
  readonly addon: aws.eks.Addon;
  readonly storageClass: k8s.storage.v1.StorageClass;
  /** A plain string, so that previews show it. Whatever makes claims should also depend on this component. */
  readonly className: string = CLASS_NAME;

  constructor(name: string, args: EbsStorageArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:EbsStorage", name, opts);
    const { cluster, tags } = args;
    const serviceAccount = { namespace: SYSTEM_NAMESPACE, name: "ebs-csi-controller-sa" };
    const role = new ServiceAccountRole(
      `${name}-ebs-csi`,
      { cluster, serviceAccount, managedPolicies: ["AmazonEBSCSIDriverPolicyV2"], tags },
      this.child(),
    );

    this.addon = new aws.eks.Addon(
      `${name}-ebs-csi`,
      {
        clusterName: cluster.name,
        addonName: "aws-ebs-csi-driver",
        addonVersion: args.addonVersion ?? defaultAddonVersion("aws-ebs-csi-driver", cluster.version, this),
        serviceAccountRoleArn: role.arn,
        ...OVERWRITE_CONFLICTS,
        tags,
      },
      this.child(),
    );

    // Volumes can outlive the cluster; the first tag is how to find them afterwards.
    const volumeTags = [
      pulumi.interpolate`eks-observability/cluster=${cluster.name}`,
      ...Object.entries(tags ?? {}).map((tag) => tag.join("=")),
    ];
    this.storageClass = new k8s.storage.v1.StorageClass(
      `${name}-${CLASS_NAME}`,
      {
        metadata: { name: CLASS_NAME, annotations: { "storageclass.kubernetes.io/is-default-class": "true" } },
        provisioner: "ebs.csi.aws.com",
        parameters: {
          type: "gp3",
          encrypted: "true",
          ...Object.fromEntries(volumeTags.map((tag, index) => [`tagSpecification_${index + 1}`, tag])),
        },
        allowVolumeExpansion: true,
        volumeBindingMode: "WaitForFirstConsumer",
        reclaimPolicy: args.retainVolumes ? "Retain" : "Delete",
        allowedTopologies: [{ matchLabelExpressions: [{ key: ZONE_LABEL, values: args.zones }] }],
      },
      // These fields are immutable. Replacing a class leaves its volumes as they are.
      this.child({
        provider: cluster.provider,
        dependsOn: [this.addon],
        replaceOnChanges: ["parameters", "reclaimPolicy", "volumeBindingMode"],
        deleteBeforeReplace: true,
      }),
    );
    this.registerOutputs({ className: this.className });
  }
}
