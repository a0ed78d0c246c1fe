// What a part is. The stack's own parts and those that a program adds are declared alike.
import type { Builder } from "@grafana/grafana-foundation-sdk/cog";
import type { PanelBuilder, VariableModel } from "@grafana/grafana-foundation-sdk/dashboard";
import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import type { Problem } from "../../../lib/options/problems";
import type { Values } from "../../../lib/values";
import type { PolicyStatement } from "../../aws/iam";
import type { Connections } from "../../contracts/addresses";
import type { AlertTuning } from "../../contracts/alert-options";
import type { Alert, RuleGroup, Subjects } from "../../contracts/alerts";
import type { Site } from "../../contracts/site";
import type { Disk } from "../../helm/disks";
import type { ReleaseFacts } from "../../helm/release";

/** In the order that data flows. */
export const STAGES = ["collect", "store", "watch"] as const;

/** Where in AWS a stack is. */
export interface AwsPlace {
  /** The partition, such as `aws`. */
  partition: pulumi.Output<string>;
  /** The region. */
  region: pulumi.Output<string>;
  /** The account's id. */
  account: pulumi.Output<string>;
  /** The cluster's name, unless the stack was given only its OIDC issuer. */
  clusterName?: pulumi.Input<string>;
  /** The id of the cluster's VPC, likewise. */
  vpcId?: pulumi.Input<string>;
}

/** What a part is given when its releases' values are worked out. */
export interface PartContext<Own = unknown> {
  /** The facts about the stack. */
  site: Site & Own;
  /** The ARN of the part's `role`. It is undefined if the part has none, or if the stack is not on EKS. */
  roleArn?: pulumi.Output<string>;
  /** Where the stack is. It is there whenever `roleArn` is. */
  aws?: AwsPlace;
}

/** What a part is given to make resources of its own. */
export interface BuildContext {
  /** The stack's name. Start the name of each resource with it. */
  name: string;
  /** The options for each resource: its parent, and what it waits for. */
  opts: pulumi.CustomResourceOptions;
  /** The part's releases that are installed so far, by name. */
  releases: Record<string, k8s.helm.v3.Release>;
}

/** A Helm release that a part installs. */
export interface PartRelease<Context = PartContext> extends ReleaseFacts {
  /** Whether this stack has it. Default: whenever the part is on. */
  isOn?: (context: Context) => boolean;
  /** The chart's values. Any of them may be an Output. The mirror's images and `helmValues` are merged over them. */
  values: (context: Context) => Values;
  /** Its volumes, which the stack then makes first and can grow. Default: none. */
  disks?: (context: Context) => Disk[];
  /** More that this release alone waits for, in the form of the part's `after`. Default: nothing. */
  after?: readonly string[];
  /** Makes the resources that must exist before the release, and returns them. Default: none. */
  before?: (context: Context & BuildContext) => pulumi.Resource[];
}

/** An IAM role for a part's pods. */
export interface PartRole<Own = unknown> {
  /** The name of the service account that may assume it. */
  serviceAccount: string;
  /** That account's namespace. Default: monitoring. */
  namespace?: string;
  /** Statements of the role's inline policy, or a function that writes them for this stack. Default: none. */
  statements?: PolicyStatement[] | ((aws: AwsPlace, site: Site & Own) => PolicyStatement[]);
  /** AWS managed policies, by name. Default: none. */
  managedPolicies?: string[];
}

/** What a part shows on the stack's health dashboard. */
export interface PartStatus {
  /**
   * The label matchers of its scrape targets, by the name to show.
   * @example { Exporter: 'job="exporter"' }
   */
  targets: Record<string, string>;
}

/** One part of a stack: what it installs, what it needs, and how it is watched. */
export interface Part<Own = unknown, Context = PartContext<Own>> {
  /** A unique name of lower-case letters, digits and "-". */
  id: string;
  /** Where it stands in the flow of data, which orders the health dashboard. Default: watch. */
  stage?: (typeof STAGES)[number];
  /** While this is false, the part makes nothing and has no alert or dashboard. Default: it is always on. */
  isOn?: (site: Site & Own) => boolean;
  /**
   * The releases, or else the parts, that must be ready first. One that the stack does not have is passed over.
   * Default: kube-prometheus-stack, which brings the monitoring CRDs.
   */
  after?: readonly string[];
  /** Its Helm releases. Default: none. */
  releases?: readonly PartRelease<Context>[];
  /** An IAM role for its pods, which is made on EKS. Default: none. */
  role?: PartRole<Own>;
  /** Makes its other resources, once its releases are declared. Default: it has none. */
  build?: (context: Context & BuildContext) => void;
  /**
   * Stores outside the stack that take the place of Loki or Tempo. The signal is still collected, and Grafana reads it
   * there. Default: none.
   */
  serves?: Partial<Pick<Connections, "logs" | "traces">>;
  /** The `app.kubernetes.io/name` of its pods that authenticate nobody. Only the stack's own pods may reach them. */
  guardedPods?: readonly string[];
  /** The names of its pods that call whatever address they are asked to, and so may not reach the guarded pods. */
  relayPods?: readonly string[];
  /** Alerts on the part itself. `alerts.overrides` can change them. Default: none. */
  health?: readonly RuleGroup[];
  /** Its other rules, by subject. Each subject is one PrometheusRule. Default: none. */
  rules?: Subjects;
  /** What it shows on the stack's health dashboard. Default: nothing. */
  status?: (site: Site & Own) => PartStatus;
  /** Its dashboards, as Grafana's JSON. Each key goes into the name of that dashboard's ConfigMap. Default: none. */
  dashboards?: (site: Site & Own) => Record<string, object>;
  /** Its data sources, as Grafana's provisioning files have them. Default: none. */
  dataSources?: (site: Site & Own) => pulumi.Input<Values>[];
}

export interface Status extends PartStatus {
  /** Figures for the first row. */
  summary?: PanelBuilder[];
  panels?: PanelBuilder[];
  variables?: Builder<VariableModel>[];
}

/** What all the parts contribute to the things that a stack has only one of. */
export interface Gathered {
  /** Every release that the stack can have. */
  releases: ReleaseFacts[];
  rules: Subjects;
  tuning: AlertTuning;
  dashboards: Record<string, object>;
  /** The alerts that only parts which are off could raise. A hub has none, since a spoke may have any part. */
  absentAlerts: string[];
  /** The values and the volumes of kube-prometheus-stack. */
  chartValues: Values;
  chartDisks: Disk[];
  /** What the gateway runs on the resource of each span and metric. */
  resourceStatements: string[];
}

export type BuiltInContext<Own = unknown> = PartContext<Own> & { gathered: Gathered };

/** A part of this package. `Own` holds its options. */
export interface BuiltInPart<Own = unknown> extends Omit<Part<Own, BuiltInContext<Own>>, "build"> {
  /**
   * The component that holds its resources, which is part of their URNs. Parts that name the same one share it.
   * With `stack`, they stand directly under the stack. Default: the type `Part`, named after the id.
   */
  component?: { type: string; suffix?: string } | "stack";
  /** Whether it is off by default. While it is off its pods' names are not guarded, since a team may run its own. */
  isOptIn?: boolean;
  /** The top-level settings that it alone reads. */
  settings?: z.ZodRawShape;
  /** Mistakes between its options and those of other parts. */
  conflicts?: (options: PartOptions<Own>) => Iterable<Problem>;
  /** How the other parts reach it. */
  connections?: (options: PartOptions<Own>) => Partial<Connections>;
  /** Returns the members to add to its component. `components` has those of the parts that it comes after, by id. */
  build?: (context: BuiltInContext<Own> & BuildContext & { components: Record<string, object> }) => object | void;
  /** The pods of other namespaces that it admits to the guarded pods. */
  admits?: (site: Site & Own) => k8s.types.input.networking.v1.NetworkPolicyPeer[];
  /** OTTL that the gateway runs on the resource of each span and metric that it receives, once it knows the pod. */
  resourceStatements?: readonly string[];
  /** For a part that works only on EKS, the path of the setting that turns it on. */
  needsEks?: readonly string[];
  /** The plugins that Grafana installs for it, each as id@version. */
  grafanaPlugins?: (site: Site & Own) => string[];
  /** What it decides from `helmValues` before their Outputs resolve. An Output that would change this is refused. */
  readsHelmValues?: (context: BuiltInContext<Own>) => unknown;
  /** It may read `retention`, for which the dashboard waits. */
  status?: (site: Site & Own) => Status;
  /** Its alerts that Prometheus does not evaluate, which `alerts.overrides` can name too. */
  alertsElsewhere?: readonly Alert[];
  /** The names of the alerts and groups that do not apply to this stack, upstream's included. */
  idleRules?: (site: Site & Own) => string[];
  /** Its volumes in kube-prometheus-stack. */
  chartDisks?: (site: Site & Own) => Disk[];
  /** Its values in kube-prometheus-stack. `dataSources` are those of all parts. */
  chartValues?: (site: Site & Own, dataSources: pulumi.Input<Values>[]) => Values;
}

/** What is known from the settings alone, before there is a cluster. */
export type PartOptions<Own> = Omit<
  Site & Own,
  "storageClass" | "eks" | "fargate" | "extraNodeGroups" | "longTermMetrics" | "connections" | "environment" | "tags"
>;

export const inUse = <S extends Site>(parts: readonly BuiltInPart<S>[], site: S): BuiltInPart<S>[] =>
  parts.filter((part) => part.isOn?.(site) ?? true);

export const alongTheFlow = <S>(parts: readonly BuiltInPart<S>[]): BuiltInPart<S>[] =>
  STAGES.flatMap((stage) => parts.filter((part) => (part.stage ?? "watch") === stage));
