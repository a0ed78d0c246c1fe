import type * as pulumi from "@pulumi/pulumi";
import { Component } from "../../support/component";
import { MONITORING_NAMESPACE } from "../../support/kubernetes";
import { prometheusRule } from "./prometheus-rule";
import { ruleGroupSpecs } from "./rules";
import { type AlertSite, resolveAlerts } from "./upstream";

/** The rules that the stack adds to kube-prometheus-stack's, as one PrometheusRule a subject. */
export class Alerts extends Component {
  constructor(name: string, { site }: { site: AlertSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Alerts", name, opts);
    const { subjects, tuning } = resolveAlerts(site);
    for (const [subject, groups] of Object.entries(subjects)) {
      const specs = ruleGroupSpecs(groups, tuning);
      const metadata = { name: `eks-observability-${subject}`, namespace: MONITORING_NAMESPACE };
      if (specs.length > 0) prometheusRule(`${name}-${subject}`, metadata, specs, this.child());
    }
    this.registerOutputs();
  }
}
