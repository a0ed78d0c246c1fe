import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { mergeValues, type Values } from "../../../lib/values";
import { MONITORING_NAMESPACE, onStorageNodes, resources, RESTRICTED_CONTAINER } from "../../contracts/kubernetes";
import { installs, isOn } from "../../contracts/signals";
import type { Site } from "../../contracts/site";
import { CHARTS } from "../../helm/charts";
import type { Disk } from "../../helm/disks";
import { installRelease } from "../../helm/release";
import { Component } from "../../support/component";
import { awaitOperatedPods } from "./readiness";
import { FOOTPRINTS } from "./sizes";

export interface MetricsArgs {
  site: Site;
  /** What the stack's parts set in kube-prometheus-stack. */
  values: Values;
  disks: Disk[];
  /** What must exist before Grafana starts. */
  grafana: pulumi.Resource;
}

/**
 * The release stays, so that Grafana keeps its volume and its address when metrics are turned off or on. So do its
 * CRDs: Helm installs them only with the release, and leaves alone those that a cluster has.
 */
const GRAFANA_ALONE: Values = {
  defaultRules: { create: false },
  prometheusOperator: { enabled: false },
  prometheus: { enabled: false },
  alertmanager: { enabled: false },
  kubernetesServiceMonitors: { enabled: false },
  kubeStateMetrics: { enabled: false },
  nodeExporter: { enabled: false },
};

/** kube-prometheus-stack (Prometheus, Alertmanager, Grafana and the exporters) and the Pushgateway. With metrics off, Grafana alone. */
export class Metrics extends Component {
  /** It brings the monitoring CRDs: whatever makes a monitor or a rule must depend on it. */
  readonly release: k8s.helm.v3.Release;
  readonly pushgateway?: k8s.helm.v3.Release;

  constructor(
    name: string,
    { site, values: ofParts, disks, grafana }: MetricsArgs,
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super("observability:Metrics", name, opts);
    const namespace = MONITORING_NAMESPACE;
    const values = isOn(site, "metrics") ? ofParts : mergeValues(ofParts, GRAFANA_ALONE);
    this.release = installRelease(
      name,
      { release: "kube-prometheus-stack", chart: CHARTS.kubePrometheusStack, namespace, values, disks },
      site,
      this.child({ dependsOn: [grafana] }),
    );
    awaitOperatedPods(name, { site, release: this.release, values }, this.child());
    if (installs(site, "pushgateway"))
      this.pushgateway = installRelease(
        name,
        { release: "pushgateway", chart: CHARTS.pushgateway, namespace, values: pushgatewayValues(site) },
        site,
        this.child({ dependsOn: [this.release] }),
      );
    this.registerOutputs();
  }
}

function pushgatewayValues(site: Site): Values {
  const { storageClass } = site;
  return {
    fullnameOverride: "pushgateway",
    resources: resources(FOOTPRINTS.pushgateway),
    containerSecurityContext: RESTRICTED_CONTAINER,
    ...onStorageNodes(site),
    serviceMonitor: { enabled: true, namespace: MONITORING_NAMESPACE, honorLabels: true },
    persistentVolume: { enabled: true, storageClass, size: "1Gi" },
    // The chart mounts the volume but does not tell the Pushgateway to use it.
    extraArgs: ["--persistence.file=/data/metrics", "--persistence.interval=1m"],
  };
}
