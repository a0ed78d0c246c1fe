import type * as k8s from "@pulumi/kubernetes";
import { toSeconds } from "../../support/duration";
import { servedName } from "./names";
import type { AutoscalerSpec } from "./spec";

type HpaSpec = k8s.types.input.autoscaling.v2.HorizontalPodAutoscalerSpec;
type MetricSpec = k8s.types.input.autoscaling.v2.MetricSpec;

/** As the API server spells it, so that a refresh shows no difference: 0.5 is `500m`, and 2000 is `2k`. */
export function quantity(value: number): string {
  const suffixes = ["m", "", "k", "M", "G", "T"];
  let [digits, index] = [Math.round(value * 1000), 0];
  for (; digits % 1000 === 0 && index < suffixes.length - 1; index++) digits /= 1000;
  return `${digits}${suffixes[index]}`;
}

function metricSpecs(spec: AutoscalerSpec): MetricSpec[] {
  const resources = (["cpu", "memory"] as const)
    .filter((name) => spec[name] !== undefined)
    .map((name) => ({
      type: "Resource",
      resource: { name, target: { type: "Utilization", averageUtilization: spec[name] } },
    }));
  const recorded = (spec.metrics ?? []).map((metric) => {
    const source = {
      metric: { name: servedName(spec, metric) },
      target: { type: "AverageValue", averageValue: quantity(metric.target) },
    };
    return "query" in metric ? { type: "External", external: source } : { type: "Pods", pods: source };
  });
  return [...resources, ...recorded];
}

export function hpaSpec(spec: AutoscalerSpec): HpaSpec {
  const { up = "1m", down = "5m" } = spec.stabilization ?? {};
  return {
    scaleTargetRef: { apiVersion: "apps/v1", kind: "Deployment", name: spec.deployment },
    minReplicas: spec.minReplicas ?? 1,
    maxReplicas: spec.maxReplicas,
    metrics: metricSpecs(spec),
    // A step a minute, since a rate or a quantile takes that long to show the last step's effect.
    behavior: {
      scaleUp: {
        stabilizationWindowSeconds: Math.ceil(toSeconds(up)),
        selectPolicy: "Max",
        policies: [
          { type: "Percent", value: 100, periodSeconds: 60 },
          { type: "Pods", value: 4, periodSeconds: 60 },
        ],
      },
      scaleDown: {
        stabilizationWindowSeconds: Math.ceil(toSeconds(down)),
        selectPolicy: "Max",
        policies: [
          { type: "Percent", value: 25, periodSeconds: 60 },
          { type: "Pods", value: 1, periodSeconds: 60 },
        ],
      },
    },
  };
}
