import { z } from "zod";
import { ADDON_NAMES } from "../../components/aws/addon";
import { ACCESS_POLICIES, CONTROL_PLANE_LOG_TYPES } from "../../components/aws/cluster";
import { MAX_SELECTORS, selectorProblem } from "../../components/aws/fargate-selectors";
import { logRetentionProblem } from "../../components/aws/log-group";
import { MAX_ZONES, parseCidr, vpcCidrProblem } from "../../components/aws/subnets";
import { count, distinct, duration, flag, numeric, rule, scalarText } from "./fields";

const OLDEST_MINOR = 33;

export const cidr = z
  .string()
  .refine((text) => parseCidr(text) !== undefined, "is not an IPv4 range. Write one such as 203.0.113.0/24.");
const shortName = z
  .string()
  .regex(/^[A-Za-z0-9][\w-]{0,39}$/, 'is not a usable name. Use up to 40 letters, digits, "-" and "_".');

export const network = z.strictObject({
  cidr: z
    .string()
    .superRefine(rule(vpcCidrProblem))
    .optional()
    .describe("The VPC's range, from /16 to /22. Default: 10.0.0.0/16."),
  zones: z
    .union(
      [
        numeric(z.literal([2, 3])),
        z
          .array(z.string())
          .min(2)
          .max(MAX_ZONES)
          .superRefine(distinct((zone) => zone)),
      ],
      "must be 2, 3, or a list of that many zone names.",
    )
    .optional()
    .describe("How many zones the network spans, or their names. Default: 3 for size large, else 2."),
  natGateways: z.enum(["single", "per-zone"]).optional().describe("Default: per-zone for size large, else single."),
});

const version = scalarText(
  z
    .string()
    .refine(
      (text) => /^1\.\d\d$/.test(text) && Number(text.slice(2)) >= OLDEST_MINOR,
      `is not a supported version. Write 1.${OLDEST_MINOR} or later in quotes, such as "1.36".`,
    ),
);

const access = z.strictObject({
  principalArn: z
    .string()
    .regex(
      /^arn:[\w-]+:iam::\d{12}:(role|user)\/.+$/,
      "is not the ARN of an IAM role or user. Write one such as arn:aws:iam::111122223333:role/oncall.",
    )
    .describe("An IAM role or user."),
  level: z
    .enum(Object.keys(ACCESS_POLICIES) as (keyof typeof ACCESS_POLICIES)[])
    .describe("The EKS access policy that it gets."),
  namespaces: z.array(z.string()).min(1).optional().describe("Default: every namespace."),
});

export const cluster = z.strictObject({
  version: version.optional().describe("The Kubernetes version. Nodes follow it. Default: 1.36."),
  publicAccess: z
    .union([flag, z.array(cidr).min(1)], "must be true, false, or a list of IPv4 ranges.")
    .optional()
    .describe("Who can reach the API from outside the VPC. Default: true, anyone with IAM credentials."),
  access: z
    .record(shortName, access)
    .optional()
    .describe(
      "Access entries by name. Leave out the identity that creates the cluster: it is an admin already. Default: none.",
    ),
  logTypes: z
    .array(z.enum(CONTROL_PLANE_LOG_TYPES))
    .optional()
    .describe("Control-plane logs sent to CloudWatch. Default: api, audit, authenticator."),
  logRetention: duration
    .superRefine(rule(logRetentionProblem))
    .optional()
    .describe("How long CloudWatch keeps them. Default: 30d."),
  addonVersions: z
    .strictObject(
      Object.fromEntries(
        ADDON_NAMES.map((name) => [
          name,
          z.string().optional().describe(`The version of ${name}. Default: EKS's default.`),
        ]),
      ),
    )
    .optional()
    .describe("Default: EKS's default version of each add-on."),
});

export const nodes = z.strictObject({
  instanceType: z
    .string()
    .regex(
      /^[a-z][a-z0-9-]*\d[a-z0-9-]*\.(nano|micro|small|medium|\d*x?large|metal[\w-]*)$/,
      "is not an EC2 instance type. Write one such as m6i.xlarge.",
    )
    .optional()
    .describe("Default: t3.large for size small, else m6i.xlarge."),
  minPerZone: count(1, 100)
    .optional()
    .describe("Nodes in each storage zone, at least 1. Default: 1 for size medium, else 2."),
  maxPerZone: count(1, 450)
    .optional()
    .describe("The autoscaler's limit in each storage zone. Default: 6 for size large, else 3."),
  diskGiB: count(20, 16_384).optional().describe("Each node's root disk. Default: 20, 40 or 50, by size."),
  autoscaler: flag
    .optional()
    .describe("Install Cluster Autoscaler. Default: true for sizes medium and large, but false with existing.cluster."),
});

export const storage = z.strictObject({
  zones: count(1, MAX_ZONES)
    .optional()
    .describe("How many of the network's zones hold nodes and volumes. Default: 1, 2 or 3, by size."),
});

const selector = z
  .strictObject({
    namespace: z
      .string()
      .regex(
        /^[a-z0-9*?-]{1,63}$/,
        'is not a namespace. Use lower-case letters, digits and "-", with * and ? as wildcards.',
      )
      .describe("A namespace; * and ? are wildcards."),
    labels: z
      .record(z.string(), scalarText(z.string()))
      .refine((labels) => Object.keys(labels).length <= 5, "has more than the five labels EKS allows. Remove some.")
      .optional()
      .describe("Labels that a pod must all carry. Default: every pod of the namespace."),
  })
  .superRefine(rule(selectorProblem, "namespace"));

const profile = z.strictObject({
  name: shortName.describe("The profile's name."),
  selectors: z
    .array(selector)
    .min(1, "is empty. Add one, such as { namespace: default }.")
    // Unlike `max`, this also reports the mistakes inside a list that is too long.
    .refine((selectors) => selectors.length <= MAX_SELECTORS, {
      error: `has more than the ${MAX_SELECTORS} selectors EKS allows in a profile. Move the rest to another profile.`,
      when: ({ value }) => Array.isArray(value),
    })
    .describe("Up to five. A pod that matches any runs on Fargate."),
});

export const fargate = z.strictObject({
  profiles: z
    .array(profile)
    .superRefine(distinct(({ name }) => name, "name"))
    .optional()
    .describe(
      "Which pods run on Fargate; an empty list for none. Default: the default namespace, or none with existing.cluster.",
    ),
  cloudWatchLogs: z
    .strictObject({
      enabled: flag.optional().describe("Default: false."),
      retention: duration
        .superRefine(rule(logRetentionProblem))
        .optional()
        .describe("How long CloudWatch keeps them. Default: 30d."),
    })
    .optional()
    .describe("An unmasked copy of Fargate pods' logs in CloudWatch, beside Loki's. Default: off."),
});

export const tags = z.record(
  z
    .string()
    .regex(
      /^(?!aws:)[\p{L}\p{N} _.:/+@-]{1,128}$/iu,
      'is not a tag key. Use up to 128 letters, digits, spaces and _.:/+@-, and do not start with "aws:".',
    ),
  scalarText(
    z
      .string()
      .regex(
        /^[\p{L}\p{N} _.:/=+@-]{0,256}$/u,
        "is not a tag value. Use up to 256 letters, digits, spaces and _.:/=+@-.",
      ),
  ),
);
