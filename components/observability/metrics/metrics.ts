import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { CHARTS } from "../../charts";
import { installRelease } from "../../release";
import { DISKS, FOOTPRINTS } from "../../sizes";
import { Component } from "../../support/component";
import type { Duration } from "../../support/duration";
import { MONITORING_NAMESPACE, resources } from "../../support/kubernetes";
import { mergeValues, type Values } from "../../support/values";
import { upstreamAlertValues } from "../alerting/upstream";
import type { Grafana } from "../grafana/grafana";
import { installs, isOn } from "../parts";
import type { Site } from "../site";
import { alertmanagerValues } from "../notifications/alertmanager";
import { clusterMonitoringValues } from "./cluster-monitoring";
import { prometheusValues } from "./prometheus";

export interface MetricsArgs {
  site: Site;
  retention: Duration;
  grafana: Grafana;
}

/** The release stays, so that Grafana keeps its volume and its address when metrics are turned off or on. */
const GRAFANA_ALONE: Values = {
  crds: { enabled: false },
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

  constructor(name: string, { site, retention, grafana }: MetricsArgs, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Metrics", name, opts);
    const namespace = MONITORING_NAMESPACE;
    const values = {
      ...(isOn(site, "metrics") ? monitoringValues(site, retention) : GRAFANA_ALONE),
      grafana: grafana.values,
    };
    this.release = installRelease(
      name,
      { release: "kube-prometheus-stack", chart: CHARTS.kubePrometheusStack, namespace, values },
      site,
      this.child({ dependsOn: [grafana] }),
    );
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

function monitoringValues(site: Site, retention: Duration): Values {
  return {
    ...mergeValues(clusterMonitoringValues(site), upstreamAlertValues(site)),
    prometheus: prometheusValues(site, retention),
    alertmanager: alertmanagerValues(site),
  };
}

function pushgatewayValues({ storageClass }: Site): Values {
  return {
    fullnameOverride: "pushgateway",
    resources: resources(FOOTPRINTS.pushgateway),
    serviceMonitor: { enabled: true, namespace: MONITORING_NAMESPACE, honorLabels: true },
    persistentVolume: { enabled: true, storageClass, size: `${DISKS.pushgateway}Gi` },
    // The chart mounts the volume but does not tell the Pushgateway to use it.
    extraArgs: ["--persistence.file=/data/metrics", "--persistence.interval=1m"],
  };
}
