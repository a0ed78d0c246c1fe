import { z } from "zod";
import { flag, scalarText, text } from "../../lib/options/fields";
import { rules } from "../../lib/options/rules";
import type { MetricsStore } from "../contracts/long-term";
import { retentionOptions } from "../contracts/retention";
import { installOptions } from "../contracts/signals";
import { SIZE_NAMES } from "../contracts/sizes";
import type { S3Store } from "../contracts/store";
import { HELM_FIELDS } from "../helm/options";
import { given, input } from "../support/args";
import { autoscalerList } from "../workloads/autoscaler/options";
import { sloList } from "../workloads/slo/options";
import { alertOptions } from "./alerting/options";
import { overrideProblems } from "./alerting/problems";
import { EVENT_FIELDS } from "./collectors/events/options";
import { LOG_EXPORT_FIELDS } from "./collectors/export/options";
import { LOG_FILTER_FIELDS } from "./collectors/logs/options";
import { gatewayOptions } from "./collectors/shared/options";
import { TRACE_PIPELINE_FIELDS } from "./collectors/traces/options";
import { shippedRules } from "./gather";
import { grafanaOptions } from "./grafana/options";
import { lokiOptions } from "./logs/options";
import { metricsOptions } from "./metrics/options";
import { notificationOptions } from "./notifications/options";
import { addressesOf, PARTS, type StackSite } from "./parts";
import { probeList } from "./probes/options";
import { LONG_TERM_FIELDS } from "./thanos/options";
import { tempoOptions } from "./traces/options";

/** The name goes into labels and into several configuration languages, so it is kept plain. */
export const environmentName = scalarText(
  z.string().regex(/^[A-Za-z0-9][\w.-]{0,99}$/, 'is not a plain name. Use letters, digits, "-", "_" and ".".'),
);

const elsewhere = PARTS.flatMap(({ alertsElsewhere = [] }) => alertsElsewhere);
const alerts = alertOptions.superRefine(rules((options) => overrideProblems(shippedRules(PARTS), elsewhere, options)));
export const stackMetrics = metricsOptions.extend(LONG_TERM_FIELDS);
const logs = lokiOptions.safeExtend({ ...LOG_FILTER_FIELDS, ...EVENT_FIELDS, ...LOG_EXPORT_FIELDS });
const traces = tempoOptions.safeExtend(TRACE_PIPELINE_FIELDS);

/** What a stack file and a program state alike. */
export const STACK_FIELDS = {
  /** How long each signal is kept. Default: each signal's own. */
  retention: retentionOptions.prefault({}),
  /** Parts to leave out where the cluster has them already. Default: each part's own. */
  install: installOptions.prefault({}),
  /** Prometheus: scraping, remote write and long-term storage. Default: on. */
  metrics: stackMetrics.prefault({}),
  /** Loki and the log pipeline. Default: on. */
  logs: logs.prefault({}),
  /** Tempo and the trace pipeline. Default: on. */
  traces: traces.prefault({}),
  /** The collector that applications send to. Default: by size. */
  gateway: gatewayOptions.prefault({}),
  /** Changes to the shipped alerts, and your own. Default: the shipped alerts. */
  alerts: alerts.prefault({}),
  /** Who is told of an alert. Default: nobody. */
  notifications: notificationOptions.prefault({}),
  /** Service level objectives, each with burn-rate alerts and its budget left. Default: none. */
  slos: sloList.default([]),
  /**
   * Addresses whose uptime, latency and certificate to watch. Default: none.
   * @example [{ name: "shop", url: "https://shop.example.com/" }]
   */
  probes: probeList.default([]),
  /** Access, sign-on, and your own dashboards and data sources. Default: none of them. */
  grafana: grafanaOptions.prefault({}),
  /** Scale Deployments on CPU, memory, metrics or logs. Their namespaces must exist. Default: none. */
  autoscalers: autoscalerList.default([]),
  ...HELM_FIELDS,
};

const STORE = {
  /** The bucket, and the role that may use it. Default: the pod's own volume. */
  store: given<S3Store>("a StoreBucket").optional(),
};

const METRICS_STORE = {
  /** The bucket of `longTerm`, and the roles that may use it. Default: a volume, which needs `eks: false`. */
  store: given<MetricsStore>("a MetricsBucket").optional(),
};

const ROLE = {
  /** The IAM role of its service account. `LogExportAccess` and `GrafanaAccess` each make one. Default: none. */
  roleArn: input(z.string()).optional(),
};

export const stackArgs = z.strictObject({
  /**
   * The `env` label: letters, digits, `-`, `_` and `.`.
   * @example "prod"
   */
  environment: environmentName,
  /**
   * The class of every volume claim.
   * @example "gp3"
   */
  storageClass: input(z.string()),
  /** Sets replicas, requests and disks. Default: small. */
  size: z.enum(SIZE_NAMES).default("small"),
  /** False for kind and the like: nothing then assumes zones, Fargate or EKS's kubelets. Default: true. */
  eks: flag.default(true),
  /** Whether to collect the logs of Fargate pods. Default: true. */
  fargate: flag.default(true),
  /** Set it when `NodeGroups` has `groups`, to keep the pods that have a volume off them. Default: false. */
  extraNodeGroups: flag.default(false),
  /** AWS tags for Grafana's load balancer. Default: none. */
  tags: z.record(z.string(), text).optional(),
  ...STACK_FIELDS,
  /** Prometheus: scraping, remote write and long-term storage. Default: on. */
  metrics: stackMetrics.extend(METRICS_STORE).prefault({}),
  /** Loki and the log pipeline. Default: on. */
  logs: logs.safeExtend(STORE).prefault({}),
  /** Tempo and the trace pipeline. Default: on. */
  traces: traces.safeExtend(STORE).prefault({}),
  /** The collector that applications send to. Default: by size. */
  gateway: gatewayOptions.extend(ROLE).prefault({}),
  /** Access, sign-on, and your own dashboards and data sources. Default: none of them. */
  grafana: grafanaOptions.safeExtend(ROLE).prefault({}),
});

export type ObservabilityStackArgs = z.input<typeof stackArgs>;
export type StackOptions = z.output<typeof stackArgs>;

export const siteOf = (options: StackOptions): StackSite => ({
  ...options,
  fargate: options.eks && options.fargate,
  longTermMetrics: options.metrics.longTerm !== undefined,
  addresses: addressesOf(options),
});
