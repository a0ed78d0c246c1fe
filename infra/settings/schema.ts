import type { Output } from "@pulumi/pulumi";
import { z } from "zod";
import { ACCOUNT_FIELDS } from "../../components/aws/account";
import { clusterOptions } from "../../components/aws/cluster";
import { storageOptions } from "../../components/aws/ebs-storage";
import { fargateOptions } from "../../components/aws/fargate";
import { ENTRANCE_FIELDS } from "../../components/aws/hub-entrance";
import { networkOptions } from "../../components/aws/network";
import { nodeOptions } from "../../components/aws/node-options";
import { snapshotOptions } from "../../components/aws/snapshots";
import { tagsSetting } from "../../components/aws/tags";
import { hubOptions } from "../../components/contracts/fleet-options";
import { installOptions } from "../../components/contracts/signals";
import { SIZE_NAMES } from "../../components/contracts/sizes";
import { TIERS } from "../../components/contracts/tier";
import { environmentName, STACK_FIELDS } from "../../components/observability/options";
import { flag } from "../../lib/options/fields";
import { existing, local } from "./adoption";
import { checkOptions } from "./check";
import { costOptions } from "./cost";
import { grafana } from "./dashboard-files";
import { metrics } from "./metrics";

const names = z
  .array(
    z.string().regex(/^([a-z0-9-]+\/)?[a-z0-9][a-z0-9.-]*$/, "is not an object's name. Write name, or namespace/name."),
  )
  .optional();

export const external = z.strictObject({
  /** The Secrets that you create yourself. Default: none. */
  secrets: names,
  /** The ConfigMaps that you create yourself. Default: none. */
  configMaps: names,
  /** The ServiceAccounts that you create yourself. Default: none. */
  serviceAccounts: names,
  /** The StorageClasses that you create yourself. Default: none. */
  storageClasses: names,
  /** The Services that you create yourself. Default: none. */
  services: names,
  /** The PersistentVolumeClaims that you create yourself. Default: none. */
  claims: names,
  /** The Deployments that you create yourself. Default: none. */
  deployments: names,
  /** The PriorityClasses that you create yourself. Default: none. */
  priorityClasses: names,
  /**
   * The IngressClasses whose controllers you install yourself. Listing alb also tells check that this controller
   * creates load balancers. Default: none.
   */
  ingressClasses: names,
  /** The uids of the Grafana data sources that you create yourself. Default: none. */
  dataSources: z.array(z.string()).optional(),
});

const install = installOptions.extend({
  /**
   * Whether to install the EBS CSI add-on. On an existing cluster, it fails if a driver is already there, and it adds
   * the storage class eks-observability-gp3 unless existing.cluster.storageClass is set. Default: true, but false with
   * existing.cluster or local.
   */
  ebsDriver: flag.optional(),
  /**
   * Whether to install the EKS Pod Identity agent, for roles of your own. The stack's own roles do not need it. Default:
   * false.
   */
  podIdentity: flag.default(false),
});

const demo = z.strictObject({
  /** Whether to run two small services that give every dashboard some data. Default: false. */
  enabled: flag.default(false),
});

/** Every `eks-observability:` key. Each is optional, and most are declared beside their component. */
export const SETTINGS = {
  /**
   * How large the stack is. It sets the defaults for zones, nodes, replicas, requests and disks. small suits
   * development, medium staging, large production, and laptop a local cluster. Default: small, or laptop with local.
   */
  size: z.enum(SIZE_NAMES).optional(),
  /**
   * The kind of environment that this stack is, whatever its name. It selects the policy's limits, and a prod stack is
   * protected and checked as production. Default: the tier that the stack is named after, if its name is dev, staging,
   * prod or production.
   */
  tier: z.enum(TIERS).optional(),
  /** The value of the env label, and the start of the cluster's name. Default: the stack's name. */
  environment: environmentName.optional(),
  /**
   * Whether to refuse to delete the cluster and buckets, and to keep a volume when its claim is deleted. Changing it
   * does not affect volumes that already exist. Default: true for tier prod. If tier is not set, it is true for size
   * large and for a stack named prod or production.
   */
  protect: flag.optional(),
  /**
   * A VPC, cluster or buckets that you already have. The stack uses them, and never changes or deletes them. Default:
   * the stack creates all of them.
   */
  existing: existing.optional(),
  /**
   * Deploys to a kubeconfig context, such as kind's, and creates nothing in AWS. Settings that need AWS are then
   * errors. Default: the stack deploys to EKS.
   */
  local: local.optional(),
  /** The VPC that the stack creates. */
  network: networkOptions.prefault({}),
  /** The EKS cluster that the stack creates. */
  cluster: clusterOptions.prefault({}),
  /**
   * The EC2 managed node groups: one in each zone that holds volumes (the storage groups), and any that you add. With
   * existing.cluster, none is created unless you set this.
   */
  nodes: nodeOptions.optional(),
  /** The zones in which volumes are created. */
  storage: storageOptions.optional(),
  /**
   * Has AWS Backup take scheduled snapshots of the volumes that the stack's own storage class created for the namespace
   * monitoring. Nodes' disks and volumes of other classes are left out. Default: no snapshots are taken.
   */
  snapshots: snapshotOptions.optional(),
  /**
   * Which pods run on Fargate. Default: the pods of the namespace default, or none with existing.cluster and in
   * GovCloud.
   */
  fargate: fargateOptions.prefault({}),
  /**
   * Tags for every AWS resource that the stack creates, including its nodes, volumes and load balancer, which
   * aws:defaultTags does not reach. Changing them replaces every node, and does not retag existing volumes. Default:
   * only the tag eks-observability/environment.
   */
  tags: tagsSetting.optional(),
  ...ACCOUNT_FIELDS,
  ...STACK_FIELDS,
  /** Optional parts of the stack. Turn one off if the cluster already has it, or if you do not need it. */
  install: install.prefault({}),
  /** Metrics in Prometheus: scraping, remote write and long-term storage. Metrics are on by default. */
  metrics: metrics.prefault({}),
  /** Grafana: how it is reached, how people sign in, and your own dashboards and data sources. */
  grafana: grafana.prefault({}),
  /**
   * Makes the stack a hub, which also keeps other clusters' telemetry, behind an internal load balancer. It needs
   * metrics.longTerm. Default: none.
   */
  hub: hubOptions.extend(ENTRANCE_FIELDS).optional(),
  /** A demo application, which is off by default. */
  demo: demo.prefault({}),
  /** The usage that the cost estimate assumes. It changes nothing that is deployed. The defaults depend on size. */
  cost: costOptions.optional(),
  /**
   * Objects that you create outside this stack, so that check accepts references to them. Write each as name or
   * namespace/name.
   */
  external: external.optional(),
  /** How check treats what it finds. It changes nothing that is deployed. */
  check: checkOptions.optional(),
};

/** A stack file with the schema's defaults. */
export type ParsedSettings = z.output<z.ZodObject<typeof SETTINGS>>;

/** The settings as a stack file or a program writes them. */
export type WrittenSettings = z.input<z.ZodObject<typeof SETTINGS>>;

/** The parsed settings without the defaults that the schema added. */
export type StatedSettings = { [Key in keyof ParsedSettings]?: Stated<ParsedSettings[Key]> };
type Stated<Setting> = Setting extends unknown[] | Output<unknown> ? Setting : Partial<Setting>;
