import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { scalarText } from "../../lib/options/fields";
import { type S3Store, STORE_ACCOUNTS, type StoreName } from "../contracts/store";
import { input, parseArgs } from "../support/args";
import { Component } from "../support/component";
import { BOUNDARY_FIELDS } from "./account";
import { Bucket, bucketArgs } from "./bucket";
import { clusterIssuer } from "./cluster-ref";
import { partitionArn } from "./iam";
import { bucketKeyAccess } from "./key-access";
import { usually } from "./names";
import { ServiceAccountRole } from "./service-account-role";

export const bucketName = scalarText(
  usually(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "is not a bucket's name. Write it bare, with no s3://, ARN or path."),
);

const storeBucketArgs = bucketArgs.extend({
  cluster: clusterIssuer,
  /** Whose data it holds. That decides the service account and the S3 actions. */
  store: z.enum(Object.keys(STORE_ACCOUNTS) as StoreName[]),
  /** The name of a bucket of yours in the same region. Only the role is then made. Default: a bucket is made. */
  existingBucket: input(bucketName).optional(),
  ...BOUNDARY_FIELDS,
});
export type StoreBucketArgs = z.input<typeof storeBucketArgs>;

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

  constructor(name: string, args: StoreBucketArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:StoreBucket", name, opts);
    const { cluster, store, existingBucket, protect, permissionsBoundary, kmsKeyArn, tags } = parseArgs(
      name,
      storeBucketArgs,
      args,
    );
    this.bucketName = pulumi.output(
      existingBucket ?? new Bucket(name, { protect, kmsKeyArn, tags }, this.child()).name,
    );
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
          ...bucketKeyAccess(this, kmsKeyArn, arn),
        ],
        permissionsBoundary,
        tags,
      },
      this.child(),
    ).arn;
    this.registerOutputs({ bucketName: this.bucketName, roleArn: this.roleArn });
  }
}
