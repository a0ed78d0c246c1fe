import type * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { pick } from "../../../lib/values";
import { ruleGroupSpecs } from "../../contracts/alerts";
import { parseArgs } from "../../support/args";
import { Component } from "../../support/component";
import { derive, ifResolved } from "../../support/outputs";
import { prometheusRule } from "../../support/prometheus-rule";
import { SLO_FIELDS, type SloArgs, sloArgs, sloConflicts } from "./options";
import { sloRules, sloRulesName, sloWarnings } from "./rules";

/**
 * A service level objective: recording rules, burn-rate alerts and the budget left.
 * It needs the Prometheus operator's CRDs, so make it depend on the observability stack.
 * @example new Slo("checkout-availability", { service: "checkout", namespace: "shop", objective: 99.9 })
 */
export class Slo extends Component {
  /** The PrometheusRule. By default it is in `monitoring`, since the service's namespace may not exist yet. */
  readonly rule: k8s.apiextensions.CustomResource;

  constructor(name: string, args: SloArgs, opts?: pulumi.ComponentResourceOptions) {
    super("workloads:Slo", name, opts);
    const stated = { ...args, name: args.name ?? name };
    const { retention, alerts, transform, ruleNamespace, ...spec } = parseArgs(name, sloArgs, stated, (parsed) => {
      const resolved = ifResolved(pick(parsed, SLO_FIELDS));
      return resolved ? sloConflicts(resolved) : [];
    });
    const groups = derive({ spec, retention }, (known) => {
      for (const warning of sloWarnings(known.spec, known.retention)) void pulumi.log.warn(warning);
      return ruleGroupSpecs([sloRules(known.spec, known.retention)], alerts);
    });
    const metadata = {
      name: derive(pick(spec, { name: true, namespace: true }), sloRulesName),
      namespace: ruleNamespace,
    };
    this.rule = prometheusRule(name, metadata, groups, this.child({}, transform.prometheusRule));
    this.registerOutputs();
  }
}
