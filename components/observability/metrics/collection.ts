import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE, SYSTEM_NAMESPACE } from "../../contracts/kubernetes";
import { Component } from "../../support/component";
import { ANNOTATED_PODS } from "./annotated-pods";
import { scrapeControlPlane, watchesControlPlane } from "./control-plane";
import type { MetricsSite } from "./options";

/** The scrapes that no chart brings. They need the operator's CRDs, so make this depend on kube-prometheus-stack. */
export class Collection extends Component {
  constructor(name: string, { site }: { site: MetricsSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Collection", name, opts);
    const namespace = MONITORING_NAMESPACE;
    // Not `additionalScrapeConfigs`: a user's own list in helmValues would replace it.
    if (site.metrics.annotatedPods)
      new k8s.apiextensions.CustomResource(
        `${name}-annotated-pods`,
        {
          apiVersion: "monitoring.coreos.com/v1alpha1",
          kind: "ScrapeConfig",
          metadata: { name: "annotated-pods", namespace },
          spec: ANNOTATED_PODS,
        },
        this.child(),
      );
    // The autoscaler is installed before the CRDs, so its chart cannot make this. The job is its Service's name.
    if (site.eks)
      new k8s.apiextensions.CustomResource(
        `${name}-cluster-autoscaler`,
        {
          apiVersion: "monitoring.coreos.com/v1",
          kind: "ServiceMonitor",
          metadata: { name: "cluster-autoscaler", namespace },
          spec: {
            namespaceSelector: { matchNames: [SYSTEM_NAMESPACE] },
            selector: { matchLabels: { "app.kubernetes.io/instance": "cluster-autoscaler" } },
            endpoints: [{ port: "http" }],
          },
        },
        this.child(),
      );
    if (watchesControlPlane(site)) scrapeControlPlane(name, site, this.child());
    this.registerOutputs();
  }
}
