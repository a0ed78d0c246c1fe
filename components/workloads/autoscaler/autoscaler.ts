import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { derive } from "../../support/outputs";
import { prometheusRule } from "../../support/prometheus-rule";
import { logRuleConfigMap } from "../../contracts/log-rules";
import { tenantOfNamespace } from "../../contracts/tenants";
import { parseArgs } from "../../support/args";
import { Component } from "../../support/component";
import { hpaSpec } from "./hpa";
import { rulesName } from "./names";
import { type AutoscalerArgs, autoscalerArgs, autoscalerConflicts, type AutoscalerOptions } from "./options";
import { logRules, metricRules, RULE_INTERVAL } from "./rules";

/**
 * Scales a Deployment on CPU, memory, its own metrics, a PromQL query, an SQS queue or a value in its logs.
 * Make it depend on the observability stack and on the Deployment.
 * @example new Autoscaler("api", { deployment: "api", namespace: "shop", maxReplicas: 10, cpu: 70 })
 */
export class Autoscaler extends Component {
  /** The HorizontalPodAutoscaler. */
  readonly hpa: k8s.autoscaling.v2.HorizontalPodAutoscaler;
  /** The PrometheusRule that records `metrics`, if there are any. */
  readonly rule?: k8s.apiextensions.CustomResource;
  /** Loki's rules, if a metric comes from logs. */
  readonly logRule?: k8s.core.v1.ConfigMap;

  constructor(name: string, args: AutoscalerArgs, opts?: pulumi.ComponentResourceOptions) {
    super("workloads:Autoscaler", name, opts);
    const { logs, transform, ruleNamespace, ...spec } = parseArgs(name, autoscalerArgs, args, autoscalerConflicts);
    const { deployment, namespace, metrics } = spec;
    const tenantOf = (known: AutoscalerOptions): string => tenantOfNamespace({ logs }, known.namespace);
    const groupOf = <Rule>(
      known: AutoscalerOptions,
      rules: Rule[],
    ): { name: string; interval: string; rules: Rule[] } => ({
      name: rulesName(known),
      interval: RULE_INTERVAL,
      rules,
    });

    if (metrics.some((metric) => "logField" in metric)) {
      const configMap = derive({ spec, ruleNamespace }, ({ spec: known, ruleNamespace: home }) =>
        logRuleConfigMap(rulesName(known), [groupOf(known, logRules(known))], tenantOf(known), home),
      );
      const fields = {
        metadata: derive(configMap, ({ metadata }) => metadata),
        data: derive(configMap, ({ data }) => data),
      };
      this.logRule = new k8s.core.v1.ConfigMap(name, fields, this.child({}, transform.configMap));
    }
    if (metrics.length > 0) {
      const metadata = { name: derive({ deployment, namespace }, rulesName), namespace: ruleNamespace };
      const groups = derive(spec, (known) => [groupOf(known, metricRules(known, tenantOf(known)))]);
      this.rule = prometheusRule(name, metadata, groups, this.child({}, transform.prometheusRule));
    }
    this.hpa = new k8s.autoscaling.v2.HorizontalPodAutoscaler(
      name,
      { metadata: { name: deployment, namespace }, spec: derive(spec, hpaSpec) },
      this.child({}, transform.horizontalPodAutoscaler),
    );
    this.registerOutputs();
  }
}
