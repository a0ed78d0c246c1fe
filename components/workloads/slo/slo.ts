import type * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { prometheusRule } from "../../observability/alerting/prometheus-rule";
import { type AlertTuning, ruleGroupSpecs } from "../../observability/alerting/rules";
import { Component } from "../../support/component";
import type { Duration } from "../../support/duration";
import { MONITORING_NAMESPACE } from "../../support/kubernetes";
import { retentionProblem, sloProblems, sloWarnings } from "./problems";
import { sloRules } from "./rules";
import type { SloSpec } from "./spec";

export interface SloArgs extends Omit<SloSpec, "name"> {
  /**
   * The `slo` label: lower-case letters, digits and `-`.
   * @default the component's name
   */
  name?: string;
  /**
   * How long Prometheus keeps metrics: the stack's `retention.metrics`.
   * @default "15d"
   */
  retention?: Duration;
  /**
   * Changes to its alerts, and where the runbooks are.
   * @example { overrides: { SloSlowBurn: { severity: "info" } } }
   */
  alerts?: AlertTuning;
}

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
    const { retention = "15d", alerts, ...stated } = args;
    const spec = { ...stated, name: stated.name ?? name };

    const problems = [...sloProblems(spec)].map(([path, message]) => `${name}: ${path.join(".")} ${message}`);
    const tooShort = retentionProblem(retention);
    if (tooShort) problems.push(`${name}: retention ${tooShort}`);
    if (problems.length > 0) throw new Error(problems.join("\n"));
    for (const warning of sloWarnings(spec, retention)) void pulumi.log.warn(warning);

    const group = sloRules(spec, retention);
    const metadata = { name: group.name, namespace: MONITORING_NAMESPACE };
    this.rule = prometheusRule(name, metadata, ruleGroupSpecs([group], alerts), this.child());
    this.registerOutputs();
  }
}
