import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type { HelmArgs } from "../release";
import type { Size } from "../sizes";
import { Component } from "../support/component";
import type { Duration } from "../support/duration";
import { httpUrl, MONITORING_NAMESPACE } from "../support/kubernetes";
import { formatPath, mergeValues } from "../support/values";
import { type AutoscalerSpec, createAutoscalers } from "../workloads/autoscaler/stack-autoscalers";
import { createSlos, type SloSpec } from "../workloads/slo/stack-slos";
import { Alerts } from "./alerting/alerts";
import { Dashboards } from "./dashboards/dashboards";
import { Collection } from "./metrics/collection";
import { Notifications } from "./notifications/notifications";
import { GATEWAY } from "./collectors/addresses";
import { Collectors } from "./collectors/collectors";
import { Grafana, GRAFANA_SERVICE } from "./grafana/grafana";
import { lokiAddresses } from "./logs/addresses";
import { Logs } from "./logs/logs";
import { PUSHGATEWAY } from "./metrics/addresses";
import { Metrics } from "./metrics/metrics";
import { MetricsApis } from "./metrics/metrics-apis";
import { STORES_NETWORK_POLICY } from "./network-policy";
import { absentPartProblems, logsMode, placementProblems } from "./part-problems";
import { installs, isOn } from "./parts";
import type { LogsOptions, Site, TracesOptions } from "./site";
import type { S3Store } from "./store";
import { tempoAddresses } from "./traces/addresses";
import { Traces } from "./traces/traces";

export const DEFAULT_RETENTION = { metrics: "15d", logs: "30d", traces: "7d" } as const;

/** The name goes into labels and into several configuration languages, so it is kept plain. */
export const ENVIRONMENT_PATTERN = /^[A-Za-z0-9][\w.-]{0,99}$/;

export interface ObservabilityStackArgs extends HelmArgs {
  /**
   * The `env` label: letters, digits, `-`, `_` and `.`.
   * @example "prod"
   */
  environment: string;
  /**
   * The class of every volume claim.
   * @example "gp3"
   */
  storageClass: pulumi.Input<string>;
  /** With no `store`, Loki keeps logs on its own volume. */
  logs: LogsOptions & { store?: S3Store };
  /** With no `store`, Tempo keeps traces on its own volume. */
  traces: TracesOptions & { store?: S3Store };
  /** Parts to leave out. */
  install?: Site["install"];
  /**
   * False for kind and the like: nothing then assumes zones, Fargate or EKS's kubelets.
   * @default true
   */
  eks?: boolean;
  /**
   * Sets replicas, requests and disks.
   * @default "small"
   */
  size?: Size;
  /** @default { metrics: "15d", logs: "30d", traces: "7d" } */
  retention?: Partial<Record<keyof typeof DEFAULT_RETENTION, Duration>>;
  /**
   * Whether to collect the logs of Fargate pods.
   * @default true
   */
  fargate?: boolean;
  /** Scraping and remote write. */
  metrics?: Site["metrics"];
  /** Changes to the shipped alerts, and your own. */
  alerts?: Site["alerts"];
  /** Who is told of an alert. With none, nobody is. */
  notifications?: Site["notifications"];
  /** Your own dashboards, and a load balancer. */
  grafana?: Site["grafana"];
  /** Service level objectives, each with its burn-rate alerts. */
  slos?: SloSpec[];
  /** Deployments to scale. Their namespaces must exist. */
  autoscalers?: AutoscalerSpec[];
}

/**
 * Metrics, logs, traces and alerting in the `monitoring` namespace, wired to each other.
 * Give it the cluster's Kubernetes provider, and make it depend on the storage driver and the nodes.
 */
export class ObservabilityStack extends Component {
  readonly namespace: k8s.core.v1.Namespace;
  readonly grafana: Grafana;
  readonly metrics: Metrics;
  readonly logs?: Logs;
  readonly traces?: Traces;
  readonly collectors: Collectors;
  /** Where applications send to, from inside the cluster. */
  readonly endpoints: { otlpHttp: string; otlpGrpc: string; pushgateway?: string };
  /** Opens Grafana at http://localhost:3000. */
  readonly grafanaCommand = `kubectl --namespace ${MONITORING_NAMESPACE} port-forward service/${GRAFANA_SERVICE.name} 3000:${GRAFANA_SERVICE.port}`;

  constructor(name: string, args: ObservabilityStackArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Stack", name, opts);
    refuseProblems(name, args);
    const site = siteOf(args);
    const { retention, fargate } = site;
    const mode = logsMode(args);
    const loki = lokiAddresses(mode);
    const tempo = tempoAddresses(site);
    this.endpoints = endpointsOf(site);

    // Helm leaves StatefulSets' claims behind. They go with the namespace, while the volumes' driver still runs.
    this.namespace = new k8s.core.v1.Namespace(name, { metadata: { name: MONITORING_NAMESPACE } }, this.child());
    const inNamespace = this.child({ dependsOn: [this.namespace] });
    new k8s.networking.v1.NetworkPolicy(`${name}-stores`, STORES_NETWORK_POLICY, inNamespace);

    this.grafana = new Grafana(
      `${name}-grafana`,
      { site, stores: { loki: loki.query, tempo: tempo.query } },
      inNamespace,
    );
    const receivers = isOn(site, "metrics") ? [new Notifications(`${name}-notifications`, { site }, inNamespace)] : [];
    this.metrics = new Metrics(
      name,
      { site, retention: retention.metrics, grafana: this.grafana },
      this.child({ dependsOn: [this.namespace, ...receivers] }),
    );
    new Dashboards(`${name}-dashboards`, { site }, inNamespace);
    const metricsApis = new MetricsApis(name, { site, prometheus: this.metrics.release }, this.child());

    const withMonitors = this.child({ dependsOn: [this.namespace, this.metrics.release] });
    if (isOn(site, "logs"))
      this.logs = new Logs(name, { site, store: args.logs.store, mode, retention: retention.logs }, withMonitors);
    if (isOn(site, "traces"))
      this.traces = new Traces(name, { site, store: args.traces.store, retention: retention.traces }, withMonitors);
    this.collectors = new Collectors(
      name,
      { site, destinations: { loki: loki.write, tempo: tempo.otlp }, fargate },
      withMonitors,
    );
    if (isOn(site, "metrics")) {
      new Collection(`${name}-collection`, { site }, withMonitors);
      new Alerts(`${name}-alerts`, { site }, withMonitors);
      createSlos(name, site, args.slos ?? [], withMonitors);
    }
    const withMetricsApis = this.child({ dependsOn: [this.namespace, this.metrics.release, metricsApis] });
    createAutoscalers(name, site, args.autoscalers ?? [], withMetricsApis);
    this.registerOutputs();
  }
}

function refuseProblems(name: string, args: ObservabilityStackArgs): void {
  if (!ENVIRONMENT_PATTERN.test(args.environment)) {
    throw new Error(
      `${name}: environment "${args.environment}" is not a plain name. Use letters, digits, "-", "_" and ".".`,
    );
  }
  const problems = [...absentPartProblems(args), ...placementProblems(args)];
  if (problems.length > 0)
    throw new Error(problems.map(([path, message]) => `${name}: ${formatPath(path)} ${message}`).join("\n"));
}

function siteOf(args: ObservabilityStackArgs): Site {
  const { environment, storageClass, helmValues, mirrors, install, logs, traces, size = "small", eks = true } = args;
  const { metrics = {}, alerts = {}, notifications = {}, grafana = {} } = args;
  const retention = mergeValues(DEFAULT_RETENTION, args.retention) as Site["retention"];
  const fargate = eks && (args.fargate ?? true);
  return {
    size,
    environment,
    storageClass,
    helmValues,
    mirrors,
    eks,
    install,
    fargate,
    retention,
    metrics,
    logs,
    traces,
    alerts,
    notifications,
    grafana,
  };
}

function endpointsOf(site: Site): ObservabilityStack["endpoints"] {
  return {
    otlpHttp: httpUrl(GATEWAY.otlpHttp),
    otlpGrpc: httpUrl(GATEWAY.otlpGrpc),
    ...(installs(site, "pushgateway") && { pushgateway: httpUrl(PUSHGATEWAY) }),
  };
}
