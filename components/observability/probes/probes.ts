import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { CHARTS } from "../../helm/charts";
import { installRelease } from "../../helm/release";
import { Component } from "../../support/component";
import type { ProbesSite } from "./options";
import { probeSpec, proberValues } from "./values";

/** The blackbox exporter, and what has Prometheus call it. Make it depend on kube-prometheus-stack, for the CRDs. */
export class Probes extends Component {
  readonly release: k8s.helm.v3.Release;

  constructor(name: string, { site }: { site: ProbesSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Probes", name, opts);
    const namespace = MONITORING_NAMESPACE;
    this.release = installRelease(
      name,
      { release: "blackbox", chart: CHARTS.blackbox, namespace, values: proberValues(site) },
      site,
      this.child(),
    );
    for (const probe of site.probes)
      new k8s.apiextensions.CustomResource(
        `${name}-probe-${probe.name}`,
        {
          apiVersion: "monitoring.coreos.com/v1",
          kind: "Probe",
          metadata: { name: probe.name, namespace },
          spec: probeSpec(probe),
        },
        this.child({ dependsOn: [this.release] }),
      );
    this.registerOutputs();
  }
}
