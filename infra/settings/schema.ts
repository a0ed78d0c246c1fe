import { z } from "zod";
import { ACCOUNT_FIELDS } from "../../components/aws/account";
import { clusterOptions } from "../../components/aws/cluster";
import { storageOptions } from "../../components/aws/ebs-storage";
import { fargateOptions } from "../../components/aws/fargate";
import { networkOptions } from "../../components/aws/network";
import { nodeOptions } from "../../components/aws/node-options";
import { snapshotOptions } from "../../components/aws/snapshots";
import { tagMap } from "../../components/aws/tags";
import { installOptions } from "../../components/contracts/signals";
import { SIZE_NAMES } from "../../components/contracts/sizes";
import { TIERS } from "../../components/contracts/tier";
import { environmentName, STACK_FIELDS } from "../../components/observability/options";
import { flag } from "../../lib/options/fields";
import { existing, local } from "./adoption";
import { costOptions } from "./cost";
import { grafana } from "./dashboard-files";
import { metrics } from "./metrics";

const names = z
  .array(
    z.string().regex(/^([a-z0-9-]+\/)?[a-z0-9][a-z0-9.-]*$/, "is not an object's name. Write name, or namespace/name."),
  )
  .optional();

export const external = z.strictObject({
  /** Secrets of yours. Default: none. */
  secrets: names,
  /** ConfigMaps of yours. Default: none. */
  configMaps: names,
  /** ServiceAccounts of yours. Default: none. */
  serviceAccounts: names,
  /** StorageClasses of yours. Default: none. */
  storageClasses: names,
  /** Services of yours. Default: none. */
  services: names,
  /** PersistentVolumeClaims of yours. Default: none. */
  claims: names,
  /** Deployments of yours. Default: none. */
  deployments: names,
  /** PriorityClasses of yours. Default: none. */
  priorityClasses: names,
  /** IngressClasses whose controllers you install. With alb, that controller also makes load balancers. Default: none. */
  ingressClasses: names,
  /** Grafana data sources of yours, by uid. Default: none. */
  dataSources: z.array(z.string()).optional(),
});

const install = installOptions.extend({
  /** Install the EBS CSI add-on. Default: true, but false with existing.cluster or local. */
  ebsDriver: flag.optional(),
});

const demo = z.strictObject({
  /** Runs two small services that give every dashboard data. Default: false. */
  enabled: flag.default(false),
});

/** Every `eks-observability:` key. Each is optional, and most are declared beside their component. */
export const SETTINGS = {
  /** small (dev), medium (staging), large (prod) or laptop. Sets the defaults of the other keys. Default: small, or laptop with local. */
  size: z.enum(SIZE_NAMES).optional(),
  /** What the stack is, whatever its name: it picks the policy's limits, and prod is protected and checked as production. Default: by the stack's name. */
  tier: z.enum(TIERS).optional(),
  /** The env label, and the start of the cluster's name. Default: the stack's name. */
  environment: environmentName.optional(),
  /** Protect the cluster and buckets, and retain volumes. Default: true for tier prod; with no tier, for size large and a stack named prod or production. */
  protect: flag.optional(),
  /** What you have already. It is used, and never changed or deleted. Default: nothing. */
  existing: existing.optional(),
  /** Deploy to a kubeconfig context, with no AWS resource. Default: deploy to EKS. */
  local: local.optional(),
  /** The VPC that the stack makes. Default: by size. */
  network: networkOptions.prefault({}),
  /** The EKS cluster that the stack makes. Default: each key's own. */
  cluster: clusterOptions.prefault({}),
  /** EC2 managed node groups, one for each storage zone. Default: by size, or none with existing.cluster. */
  nodes: nodeOptions.optional(),
  /** Where volumes are made. Default: by size. */
  storage: storageOptions.optional(),
  /** Scheduled snapshots of the stack's volumes, by AWS Backup. Default: none are taken. */
  snapshots: snapshotOptions.optional(),
  /** Pods on Fargate. Default: the default namespace's, or none with existing.cluster and in GovCloud. */
  fargate: fargateOptions.prefault({}),
  /** Tags for every AWS resource that takes them. Default: only eks-observability/environment. */
  tags: tagMap.optional(),
  ...ACCOUNT_FIELDS,
  ...STACK_FIELDS,
  /** Parts to leave out where the cluster has them already. Default: each part's own. */
  install: install.prefault({}),
  /** Prometheus: scraping, remote write and long-term storage. Default: on. */
  metrics: metrics.prefault({}),
  /** Your own dashboards, and a load balancer. Default: neither. */
  grafana: grafana.prefault({}),
  /** A demo application. Default: off. */
  demo: demo.prefault({}),
  /** The usage that the cost estimate assumes. It changes nothing that is deployed. Default: by size. */
  cost: costOptions.optional(),
  /** Objects that you make yourself, as name or namespace/name, and data sources by uid, so that check accepts references to them. Default: none. */
  external: external.optional(),
};

/** A stack file with the schema's defaults. */
export type ParsedSettings = z.output<z.ZodObject<typeof SETTINGS>>;

/** What a stack file itself states. */
export type StatedSettings = z.input<z.ZodObject<typeof SETTINGS>>;
