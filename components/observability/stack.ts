import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { type Connections, GRAFANA_SERVICE, OPERATOR_RELEASE } from "../contracts/addresses";
import { urlOf } from "../contracts/connection";
import { MONITORING_NAMESPACE, STACK_PRIORITY } from "../contracts/kubernetes";
import { installs } from "../contracts/signals";
import { parseArgs } from "../support/args";
import { Component } from "../support/component";
import { transformingEach } from "../support/transform";
import { parseParts } from "./added-parts";
import { buildParts, type PartComponent } from "./build";
import { stackConflicts } from "./conflicts";
import type { FleetMembers } from "./fleet/credentials";
import { networkPolicy } from "./gather";
import type { GrafanaMembers } from "./grafana/resources";
import { type ObservabilityStackArgs, stackArgsWith } from "./options";
import { BUILT_IN_PARTS, siteOf } from "./site";
import { transformFor } from "./transforms";

type Release = k8s.helm.v3.Release;

/** A part that installs one chart. */
export interface InstalledPart extends PartComponent {
  /** Its Helm release. */
  readonly release: Release;
}

/** The releases of kube-prometheus-stack and of the Pushgateway. */
export interface MetricsPart extends InstalledPart {
  /** The Pushgateway's release, unless it is left out. */
  readonly pushgateway?: Release;
}

/** The releases that carry telemetry to the stores. */
export interface CollectorsPart extends PartComponent {
  /** The release of the log agents, unless logs are off. */
  readonly agent?: Release;
  /** The gateway's release. */
  readonly gateway: Release;
  /** The release that reads Fargate pods' logs, if there are any. */
  readonly fargateLogs?: Release;
}

/** What Grafana needs before it starts. kube-prometheus-stack installs it. */
export interface GrafanaPart extends PartComponent, GrafanaMembers {}

/** The public half of what a hub or a spoke proves itself with. */
export interface FleetPart extends PartComponent, FleetMembers {}

/** otel-agent and node-exporter read their node's files, which a cluster's stricter default would forbid. */
const POD_SECURITY = { "pod-security.kubernetes.io/enforce": "privileged" };

const PRIORITY_CLASS: k8s.scheduling.v1.PriorityClassArgs = {
  metadata: { name: STACK_PRIORITY.name },
  value: STACK_PRIORITY.value,
  description: "The stores and collectors in the monitoring namespace.",
};

/**
 * Metrics, logs, traces and alerting in the `monitoring` namespace, wired to each other.
 * Give it the cluster's Kubernetes provider, and make it depend on the storage driver and the nodes.
 */
export class ObservabilityStack extends Component {
  /** The `monitoring` namespace. */
  readonly namespace: k8s.core.v1.Namespace;
  /** The priority of the stores and collectors. */
  readonly priorityClass: k8s.scheduling.v1.PriorityClass;
  /** The credentials of a hub or a spoke. */
  readonly fleet?: FleetPart;
  /** The kube-prometheus-stack release, which also brings the monitoring CRDs. */
  readonly metrics: MetricsPart;
  /** Thanos, with `metrics.longTerm`. */
  readonly thanos?: InstalledPart;
  /** Loki, unless logs are off or stored elsewhere. */
  readonly logs?: InstalledPart;
  /** Tempo, unless traces are off or stored elsewhere. */
  readonly traces?: InstalledPart;
  /** The log agents and the gateway. */
  readonly collectors: CollectorsPart;
  /** The blackbox exporter and its probes, if there are any. */
  readonly probes?: InstalledPart;
  /** The component of each part that makes resources, by the part's id. Added parts are here too. */
  readonly parts: Record<string, PartComponent>;
  /** Every Helm release, by name. */
  readonly releases: Record<string, k8s.helm.v3.Release>;
  /** The policy that admits only the stack's own pods to the stores. */
  readonly networkPolicy: k8s.networking.v1.NetworkPolicy;
  /** How to reach each part from inside the cluster. */
  readonly connections: Connections;
  /** Where applications send to, from inside the cluster. */
  readonly endpoints: { otlpHttp: string; otlpGrpc: string; pushgateway?: string };
  /** Opens Grafana at http://localhost:3000. */
  readonly grafanaCommand = `kubectl --namespace ${MONITORING_NAMESPACE} port-forward service/${GRAFANA_SERVICE.name} 3000:${GRAFANA_SERVICE.port}`;

  constructor(name: string, args: ObservabilityStackArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Stack", name, opts);
    const added = parseParts(name, args?.parts);
    const options = parseArgs(name, stackArgsWith(added), { ...args, parts: undefined }, (parsed) =>
      stackConflicts({ ...parsed, parts: added }),
    );
    const site = siteOf({ ...options, parts: added });
    const parts = [...BUILT_IN_PARTS, ...added];
    const { gateway, pushgateway } = site.connections;
    this.connections = site.connections;
    this.endpoints = {
      otlpHttp: urlOf(gateway.otlpHttp),
      otlpGrpc: urlOf(gateway.otlpGrpc),
      ...(installs(site, "pushgateway") && { pushgateway: urlOf(pushgateway) }),
    };

    const transformed = transformingEach((resource) => transformFor(options.transform, resource));
    // Helm leaves StatefulSets' claims behind. They go with the namespace, while the volumes' driver still runs.
    const metadata = { name: MONITORING_NAMESPACE, labels: POD_SECURITY };
    this.namespace = new k8s.core.v1.Namespace(name, { metadata }, this.child(transformed));
    this.priorityClass = new k8s.scheduling.v1.PriorityClass(name, PRIORITY_CLASS, this.child(transformed));
    // Everything waits for the namespace, so that it is deleted last: an API with no pod to serve it would block that.
    const dependsOn = [this.namespace, this.priorityClass];
    const child = (): pulumi.CustomResourceOptions => this.child({ ...transformed, dependsOn });
    this.networkPolicy = new k8s.networking.v1.NetworkPolicy(`${name}-stores`, networkPolicy(parts, site), child());

    const { components, releases } = buildParts(name, parts, site, child);
    this.parts = components;
    this.releases = releases;
    const named = <T extends PartComponent>(id: string, members: Record<string, string>): T => {
      const entries = Object.entries(members).map(([member, release]) => [member, releases[release]]);
      return components[id] && Object.assign(components[id], Object.fromEntries(entries));
    };
    this.fleet = components.fleet as FleetPart | undefined;
    this.metrics = named("operator", { release: OPERATOR_RELEASE, pushgateway: "pushgateway" });
    this.thanos = named("thanos", { release: "thanos" });
    this.logs = named("logs", { release: "loki" });
    this.traces = named("traces", { release: "tempo" });
    this.collectors = named("collectors", {
      agent: "otel-agent",
      gateway: "otel-gateway",
      fargateLogs: "fargate-logs",
    });
    this.probes = named("probes", { release: "blackbox" });
    this.registerOutputs();
  }

  /** Grafana's credentials and values. Its `adminPassword` is the password of the user admin. A spoke has no Grafana. */
  get grafana(): GrafanaPart {
    if (this.parts.grafana) return this.parts.grafana as GrafanaPart;
    throw new pulumi.RunError("This stack is a spoke, which has no Grafana. Use the hub's.");
  }
}
