import { z } from "zod";
import { distinct, flag, scalarText } from "./fields";
import type { Settings } from "./resolve";

/** The class that kind and minikube come with. */
export const DEFAULT_LOCAL_CLASS = "standard";
export const DEFAULT_EXISTING_CLASS = "gp3";

const awsId = (kind: string, what: string): z.ZodString =>
  z
    .string()
    .regex(new RegExp(`^${kind}-[0-9a-f]+$`), `is not the id of ${what}. Write one such as ${kind}-0123456789abcdef0.`);

const className = scalarText(
  z
    .string()
    .regex(/^[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?$/, "is not a class's name. List them with: kubectl get storageclass"),
);

const bucket = scalarText(
  z
    .string()
    .regex(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "is not a bucket's name. Write it bare, with no s3://, ARN or path."),
).optional();

const subnet = z.strictObject({
  id: awsId("subnet", "a subnet").describe("The subnet's id."),
  zone: z.string().describe("Its availability zone, such as us-west-2a."),
});

const network = z.strictObject({
  vpcId: awsId("vpc", "a VPC").describe("The VPC's id."),
  privateSubnets: z
    .array(subnet)
    .min(1)
    .superRefine(distinct(({ id }) => id, "id"))
    .superRefine(distinct(({ zone }) => zone, "zone"))
    .describe("One for each zone, with a route to the internet. The first storage.zones of them hold the nodes."),
});

const cluster = z.strictObject({
  name: scalarText(
    z.string().regex(/^[A-Za-z0-9][\w-]{0,99}$/, "is not a cluster's name. List them with: aws eks list-clusters"),
  ).describe("The cluster's name in EKS, in aws:region."),
  oidcProviderArn: z
    .string()
    .regex(
      /^arn:aws[a-z-]*:iam::\d{12}:oidc-provider\/\S+$/,
      "is not an OIDC provider's ARN. List them with: aws iam list-open-id-connect-providers",
    )
    .optional()
    .describe("The cluster's IAM OIDC provider. Default: looked up by the cluster's issuer."),
  storageClass: className
    .optional()
    .describe(
      `The class of every volume. Default: ${DEFAULT_EXISTING_CLASS}, or with install.ebsDriver a class of the stack's own.`,
    ),
  fargate: flag
    .optional()
    .describe("Whether it has Fargate profiles of its own, whose pods' logs are then collected. Default: false."),
});

export const existing = z
  .strictObject({
    network: network.optional().describe("A VPC of yours. Default: one is made, unless the cluster is yours."),
    cluster: cluster.optional().describe("An EKS cluster of yours. Default: one is made."),
    buckets: z
      .strictObject({
        loki: bucket.describe("The bucket for logs, in aws:region. Default: one is made."),
        tempo: bucket.describe("The bucket for traces, in aws:region. Default: one is made."),
      })
      .refine(({ loki, tempo }) => loki === undefined || loki !== tempo, {
        path: ["tempo"],
        error: "is Loki's bucket too, and Tempo takes every folder in its bucket for a tenant. Give each its own.",
      })
      .optional()
      .describe("S3 buckets of yours. Only the role that uses each is made. Default: both are made."),
  })
  .describe("What you have already. It is used, and never changed or deleted. Default: nothing.");

export const local = z
  .strictObject({
    context: scalarText(
      z
        .string({ error: "is required. List the contexts with: kubectl config get-contexts" })
        .regex(/^\S(.*\S)?$/, "is not a context's name. List them with: kubectl config get-contexts"),
    ).describe("The only kubeconfig context that is deployed to, such as kind-kind."),
    storageClass: className.optional().describe(`The class of every volume. Default: ${DEFAULT_LOCAL_CLASS}.`),
  })
  .describe("Deploy to a kubeconfig context, with no AWS resource. Default: deploy to EKS.");

export const install = z
  .strictObject({
    metricsServer: flag.optional().describe("Install metrics-server. Default: true."),
    metricsAdapter: flag.optional().describe("Install the adapter that serves custom metrics. Default: true."),
    pushgateway: flag.optional().describe("Install the Pushgateway. Default: true."),
    ebsDriver: flag
      .optional()
      .describe("Install the EBS CSI add-on. Default: true, but false with existing.cluster or local."),
  })
  .describe("Parts to leave out where the cluster has them already. Default: each part's own.");

/** The storage class that the cluster has already, if the stack makes none. */
export function givenStorageClass(settings: Pick<Settings, "existing" | "local" | "install">): string | undefined {
  if (settings.local) return settings.local.storageClass ?? DEFAULT_LOCAL_CLASS;
  const given = settings.existing?.cluster;
  return given && (given.storageClass ?? (settings.install.ebsDriver ? undefined : DEFAULT_EXISTING_CLASS));
}
