import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type { Values } from "../../lib/values";

/** The operator refuses a whole PrometheusRule whose spec is longer than this as YAML. */
export const MOST_RULE_BYTES = 2 ** 19;

/** A PrometheusRule. It needs the operator's CRDs, so make it depend on kube-prometheus-stack. */
export function prometheusRule(
  name: string,
  metadata: { name: pulumi.Input<string>; namespace: pulumi.Input<string> },
  groups: pulumi.Input<pulumi.Input<Values>[]>,
  opts: pulumi.CustomResourceOptions,
): k8s.apiextensions.CustomResource {
  return new k8s.apiextensions.CustomResource(
    name,
    { apiVersion: "monitoring.coreos.com/v1", kind: "PrometheusRule", metadata, spec: { groups } },
    opts,
  );
}
