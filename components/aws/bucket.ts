import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { after, Component } from "../support/component";
import type { TagArgs } from "./common";
import { policyDocument } from "./iam";

export interface BucketArgs extends TagArgs {
  /**
   * Refuse to delete the bucket. Without it, `destroy` deletes the bucket and everything in it.
   * @default false
   */
  protect?: boolean;
}

/** A private, encrypted S3 bucket that accepts only TLS. Nothing in it expires: its store deletes its own data. */
export class Bucket extends Component {
  readonly bucket: aws.s3.Bucket;
  /** Using the name also waits for the bucket's safeguards. */
  readonly name: pulumi.Output<string>;

  constructor(name: string, { protect = false, tags }: BucketArgs = {}, opts?: pulumi.ComponentResourceOptions) {
    super("aws:Bucket", name, opts);
    this.bucket = new aws.s3.Bucket(name, { forceDestroy: !protect, tags }, this.child(protect ? { protect } : {}));
    const { bucket, arn } = this.bucket;

    const privacy = new aws.s3.BucketPublicAccessBlock(
      name,
      { bucket, blockPublicAcls: true, blockPublicPolicy: true, ignorePublicAcls: true, restrictPublicBuckets: true },
      this.child(),
    );
    const encryption = new aws.s3.BucketServerSideEncryptionConfiguration(
      name,
      { bucket, rules: [{ applyServerSideEncryptionByDefault: { sseAlgorithm: "AES256" } }] },
      this.child(),
    );
    const tlsOnly = policyDocument([
      {
        Sid: "DenyPlainHttp",
        Effect: "Deny",
        Principal: "*",
        Action: "s3:*",
        Resource: [arn, pulumi.interpolate`${arn}/*`],
        Condition: { Bool: { "aws:SecureTransport": "false" } },
      },
    ]);
    // S3 can refuse a policy and an access block that arrive together.
    const policy = new aws.s3.BucketPolicy(name, { bucket, policy: tlsOnly }, this.child({ dependsOn: [privacy] }));
    new aws.s3.BucketLifecycleConfiguration(
      name,
      {
        bucket,
        rules: [
          {
            id: "abort-incomplete-uploads",
            status: "Enabled",
            filter: {},
            abortIncompleteMultipartUpload: { daysAfterInitiation: 1 },
          },
        ],
      },
      this.child(),
    );

    this.name = after(bucket, [privacy, encryption, policy]);
    this.registerOutputs({ name: this.name });
  }
}
