import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { type S3Store, STORE_ACCOUNTS, type StoreName } from "../observability/store";
import { Component } from "../support/component";
import { Bucket, type BucketArgs } from "./bucket";
import { partitionArn } from "./iam";
import { ServiceAccountRole, type ServiceAccountRoleArgs } from "./service-account-role";

export interface StoreBucketArgs extends BucketArgs {
  cluster: ServiceAccountRoleArgs["cluster"];
  /** Whose data it holds. That decides the service account and the S3 actions. */
  store: StoreName;
  /**
   * The name of a bucket of yours in the same region. Only the role is then made.
   * @default a bucket is made
   */
  existingBucket?: pulumi.Input<string>;
}

const COMMON_ACTIONS = ["s3:GetObject", "s3:PutObject", "s3:DeleteObject"];
const OBJECT_ACTIONS: Record<StoreName, string[]> = {
  loki: COMMON_ACTIONS,
  tempo: [...COMMON_ACTIONS, "s3:GetObjectTagging", "s3:PutObjectTagging", "s3:AbortMultipartUpload"],
};

/** A bucket for Loki or Tempo, and the role that lets that store alone use it. */
export class StoreBucket extends Component implements S3Store {
  readonly bucketName: pulumi.Output<string>;
  readonly region: pulumi.Output<string>;
  readonly endpoint: pulumi.Output<string>;
  readonly roleArn: pulumi.Output<string>;

  constructor(
    name: string,
    { cluster, store, existingBucket, protect, tags }: StoreBucketArgs,
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super("aws:StoreBucket", name, opts);
    this.bucketName = pulumi.output(existingBucket ?? new Bucket(name, { protect, tags }, this.child()).name);
    this.region = aws.getRegionOutput({}, { parent: this }).region;
    this.endpoint = pulumi.interpolate`s3.${this.region}.${aws.getPartitionOutput({}, { parent: this }).dnsSuffix}`;

    const arn = partitionArn(this, pulumi.interpolate`s3:::${this.bucketName}`);
    this.roleArn = new ServiceAccountRole(
      name,
      {
        cluster,
        serviceAccount: STORE_ACCOUNTS[store],
        statements: [
          { Effect: "Allow", Action: ["s3:ListBucket"], Resource: arn },
          { Effect: "Allow", Action: OBJECT_ACTIONS[store], Resource: pulumi.interpolate`${arn}/*` },
        ],
        tags,
      },
      this.child(),
    ).arn;
    this.registerOutputs({ bucketName: this.bucketName, roleArn: this.roleArn });
  }
}
