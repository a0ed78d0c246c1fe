import type * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { ruleGroupSpecs } from "../../contracts/alerts";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { parseArgs } from "../../support/args";
import { Component } from "../../support/component";
import { prometheusRule } from "../../support/prometheus-rule";
import { type SloArgs, sloArgs, sloConflicts } from "./options";
import { sloRules, sloWarnings } from "./rules";

/**
 * A service level objective: recording rules, burn-rate alerts and the budget left.
 * It needs the Prometheus operator's CRDs, so make it depend on the observability stack.
 * @example new Slo("checkout-availability", { service: "checkout", namespace: "shop", objective: 99.9 })
 */
export class Slo extends Component {
  /** The PrometheusRule. It is in `monitoring`, since the service's namespace may not exist yet. */
  readonly rule: k8s.apiextensions.CustomResource;

  constructor(name: string, args: SloArgs, opts?: pulumi.ComponentResourceOptions) {
    super("workloads:Slo", name, opts);
    const { retention, alerts, ...spec } = parseArgs(name, sloArgs, { ...args, name: args.name ?? name }, sloConflicts);
    for (const warning of sloWarnings(spec, retention)) void pulumi.log.warn(warning);

    const group = sloRules(spec, retention);
    const metadata = { name: group.name, namespace: MONITORING_NAMESPACE };
    this.rule = prometheusRule(name, metadata, ruleGroupSpecs([group], alerts), this.child());
    this.registerOutputs();
  }
}
