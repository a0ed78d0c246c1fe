import { z } from "zod";
import { existingNetwork } from "../../components/aws/cluster-network";
import { className } from "../../components/aws/ebs-storage";
import { existingClusterOptions } from "../../components/aws/existing-cluster";
import { bucketName } from "../../components/aws/bucket-access";
import { flag, scalarText } from "../../lib/options/fields";

export const DEFAULT_EXISTING_CLASS = "gp3";

const cluster = existingClusterOptions.extend({
  /** The class of every volume. Default: gp3, or with install.ebsDriver a class of the stack's own. */
  storageClass: className.optional(),
  /** Whether it has Fargate profiles of its own, whose pods' logs are then collected. Default: false. */
  fargate: flag.optional(),
});

export const existing = z.strictObject({
  /** A VPC of yours. Default: one is made, unless the cluster is yours. */
  network: existingNetwork.optional(),
  /** An EKS cluster of yours. Default: one is made. */
  cluster: cluster.optional(),
  /** S3 buckets of yours. Only the roles that use each are made. Default: each is made. */
  buckets: z
    .strictObject({
      /** The bucket for logs, in aws:region. Default: one is made. */
      loki: bucketName.optional(),
      /** The bucket for traces, in aws:region. Default: one is made. */
      tempo: bucketName.optional(),
      /** The bucket for metrics.longTerm, in aws:region, which no other stack may use. Default: one is made. */
      thanos: bucketName.optional(),
    })
    .refine(({ loki, tempo, thanos }) => thanos === undefined || ![loki, tempo].includes(thanos), {
      path: ["thanos"],
      error: "is another store's bucket too. Give each its own.",
    })
    .refine(({ loki, tempo }) => loki === undefined || loki !== tempo, {
      path: ["tempo"],
      error: "is Loki's bucket too, and Tempo takes every folder in its bucket for a tenant. Give each its own.",
    })
    .optional(),
});

export const local = z.strictObject({
  /** The only kubeconfig context that is deployed to, such as kind-kind. */
  context: scalarText(
    z
      .string({ error: "is required. List the contexts with: kubectl config get-contexts" })
      .regex(/^\S(.*\S)?$/, "is not a context's name. List them with: kubectl config get-contexts"),
  ),
  /** The class of every volume. Default: standard, which kind and minikube come with. */
  storageClass: className.default("standard"),
});
