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
  /**
   * Where volumes may be made. Each of these zones needs a node at all times.
   * @default any zone
   */
  zones?: pulumi.Input<string>[];
  /**
   * Whether to install the add-on.
   * @default true
   */
  driver?: boolean;
  /**
   * The cluster is someone else's: a driver that is there already is not taken over, and the class is named
   * `eks-observability-gp3` and is not the default.
   * @default false
   */
  sharedCluster?: boolean;
  /**
   * A class that the cluster has. None is then made.
   * @default a class is made
   */
  existingClass?: string;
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
  /** Absent with `driver: false`. */
  readonly addon?: aws.eks.Addon;
  /** Absent with `existingClass`. */
  readonly storageClass?: k8s.storage.v1.StorageClass;
  /** A plain string, so that previews show it. Whatever makes claims should also depend on this component. */
  readonly className: string;

  constructor(name: string, args: EbsStorageArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:EbsStorage", name, opts);
    this.className = args.existingClass ?? (args.sharedCluster ? `eks-observability-${CLASS_NAME}` : CLASS_NAME);
    if (args.driver ?? true) this.addon = this.installDriver(name, args);
    if (!args.existingClass) this.storageClass = this.createClass(name, args);
    this.registerOutputs({ className: this.className });
  }

  private installDriver(name: string, args: EbsStorageArgs): aws.eks.Addon {
    const { cluster, tags } = args;
    const serviceAccount = { namespace: SYSTEM_NAMESPACE, name: "ebs-csi-controller-sa" };
    const role = new ServiceAccountRole(
      `${name}-ebs-csi`,
      { cluster, serviceAccount, managedPolicies: ["AmazonEBSCSIDriverPolicyV2"], tags },
      this.child(),
    );

    return new aws.eks.Addon(
      `${name}-ebs-csi`,
      {
        clusterName: cluster.name,
        addonName: "aws-ebs-csi-driver",
        addonVersion: args.addonVersion ?? defaultAddonVersion("aws-ebs-csi-driver", cluster.version, this),
        serviceAccountRoleArn: role.arn,
        ...OVERWRITE_CONFLICTS,
        ...(args.sharedCluster && { resolveConflictsOnCreate: "NONE" }),
        tags,
      },
      this.child(),
    );
  }

  private createClass(name: string, args: EbsStorageArgs): k8s.storage.v1.StorageClass {
    const { cluster, zones, tags } = args;
    const annotations = args.sharedCluster ? undefined : { "storageclass.kubernetes.io/is-default-class": "true" };
    // Volumes can outlive the cluster; the first tag is how to find them afterwards.
    const volumeTags = [
      pulumi.interpolate`eks-observability/cluster=${cluster.name}`,
      ...Object.entries(tags ?? {}).map((tag) => tag.join("=")),
    ];
    return new k8s.storage.v1.StorageClass(
      `${name}-${CLASS_NAME}`,
      {
        metadata: { name: this.className, annotations },
        provisioner: "ebs.csi.aws.com",
        parameters: {
          type: "gp3",
          encrypted: "true",
          ...Object.fromEntries(volumeTags.map((tag, index) => [`tagSpecification_${index + 1}`, tag])),
        },
        allowVolumeExpansion: true,
        volumeBindingMode: "WaitForFirstConsumer",
        reclaimPolicy: args.retainVolumes ? "Retain" : "Delete",
        allowedTopologies: zones && [{ matchLabelExpressions: [{ key: ZONE_LABEL, values: zones }] }],
      },
      // These fields are immutable. Replacing a class leaves its volumes as they are.
      this.child({
        provider: cluster.provider,
        dependsOn: this.addon ? [this.addon] : [],
        replaceOnChanges: ["parameters", "reclaimPolicy", "volumeBindingMode"],
        deleteBeforeReplace: true,
      }),
    );
  }
}
