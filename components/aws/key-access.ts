// What each role needs of a customer's KMS key. Without a key, nothing.
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import type { PolicyStatement } from "./iam";

type Key = pulumi.Input<string> | undefined;

/** Matches the calls that a service makes for the role, in any partition, and none that the role makes itself. */
function through(parent: pulumi.Resource, service: string): Record<string, pulumi.Output<string>> {
  return { "kms:ViaService": pulumi.interpolate`${service}.${aws.getRegionOutput({}, { parent }).region}.*` };
}

/** To read one bucket, and perhaps write it. S3 names the bucket where it has a bucket key, and otherwise the object. */
export function bucketKeyAccess(
  parent: pulumi.Resource,
  key: Key,
  bucketArn: pulumi.Input<string>,
  writes: boolean,
): PolicyStatement[] {
  if (!key) return [];
  const objects = { "kms:EncryptionContext:aws:s3:arn": [bucketArn, pulumi.interpolate`${bucketArn}/*`] };
  const Condition = { StringLike: { ...through(parent, "s3"), ...objects } };
  return [
    { Effect: "Allow", Action: ["kms:Decrypt", ...(writes ? ["kms:GenerateDataKey"] : [])], Resource: key, Condition },
  ];
}

/** To make, attach and snapshot volumes. */
export function volumeKeyAccess(parent: pulumi.Resource, key: Key): PolicyStatement[] {
  if (!key) return [];
  const use = ["Decrypt", "GenerateDataKeyWithoutPlaintext", "ReEncryptFrom", "ReEncryptTo"];
  const StringLike = through(parent, "ec2");
  return [
    { Effect: "Allow", Action: use.map((action) => `kms:${action}`), Resource: key, Condition: { StringLike } },
    { Effect: "Allow", Action: ["kms:DescribeKey"], Resource: key },
    {
      Effect: "Allow",
      Action: ["kms:CreateGrant"],
      Resource: key,
      Condition: { Bool: { "kms:GrantIsForAWSResource": "true" } },
    },
  ];
}

/** To write to a log group. */
export function logKeyAccess(parent: pulumi.Resource, key: Key): PolicyStatement[] {
  if (!key) return [];
  const Action = ["kms:Decrypt", "kms:DescribeKey", "kms:Encrypt", "kms:GenerateDataKey"];
  return [{ Effect: "Allow", Action, Resource: key, Condition: { StringLike: through(parent, "logs") } }];
}
