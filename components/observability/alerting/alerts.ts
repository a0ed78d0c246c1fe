import type * as pulumi from "@pulumi/pulumi";
import { ruleGroupSpecs } from "../../contracts/alerts";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { Component } from "../../support/component";
import { prometheusRule } from "../../support/prometheus-rule";
import type { ResolvedAlerts } from "./catalog";

/** The rules that the stack adds to kube-prometheus-stack's, as one PrometheusRule a subject. */
export class Alerts extends Component {
  constructor(name: string, { subjects, tuning }: ResolvedAlerts, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Alerts", name, opts);
    for (const [subject, groups] of Object.entries(subjects)) {
      const specs = ruleGroupSpecs(groups, tuning);
      const metadata = { name: `eks-observability-${subject}`, namespace: MONITORING_NAMESPACE };
      if (specs.length > 0) prometheusRule(`${name}-${subject}`, metadata, specs, this.child());
    }
    this.registerOutputs();
  }
}
