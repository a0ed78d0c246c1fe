import type * as k8s from "@pulumi/kubernetes";
import { z } from "zod";
import { type Duration, HOUR, parseDuration } from "../../../lib/duration";
import { numeric, percentage, scalarText, text } from "../../../lib/options/fields";
import { subsetOfSetting } from "../../../lib/options/parse";
import type { Problem } from "../../../lib/options/problems";
import { distinct, rules } from "../../../lib/options/rules";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { TENANT_FIELDS } from "../../contracts/tenants";
import { input } from "../../support/args";
import { ifResolved, isPending, type Resolved } from "../../support/outputs";
import { transformOf } from "../../support/transform";
import { isCount, kubernetesName } from "../shared/fields";
import { metric, type ParsedMetric } from "./metric-options";

/** With the namespace, it must fit a ConfigMap's key. */
const LONGEST_NAME = 160;
const NAME_PART = /^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/;

const utilization = percentage.refine(isCount, "is not a whole percentage of the requests. Write one such as 70.");

const delay = scalarText(z.string().meta({ title: "duration" }))
  .overwrite((written) => (written === "0" ? "0s" : written))
  .refine(
    (written) => (parseDuration(written) ?? Infinity) <= HOUR,
    "is not a duration from 0s to 1h. Write one such as 5m.",
  ) as z.ZodType<Duration, Duration>;

const stabilization = z.strictObject({
  /** How long more pods must be needed before they are added, from 0s to 1h. Default: 1m. */
  up: delay.default("1m"),
  /** How long fewer pods must be enough before some are removed, from 0s to 1h. Default: 5m. */
  down: delay.default("5m"),
});

function* repeatedNames(metrics: ParsedMetric[]): Generator<Problem> {
  const names = metrics.map(({ name }) => name);
  for (const [index, name] of names.entries())
    if (names.indexOf(name) < index) yield [[index, "name"], "is already in the list. Rename one of them."];
}

const autoscaler = z.strictObject({
  /** The Deployment's metadata.name. Leave spec.replicas out of it, or an update can reset the count. */
  deployment: text.refine(
    (name) => name.length <= LONGEST_NAME && name.split(".").every((part) => NAME_PART.test(part)),
    `is not a Deployment's name. Write its metadata.name: at most ${LONGEST_NAME} lower-case letters, digits, "-" and ".".`,
  ),
  /** The Deployment's namespace. */
  namespace: kubernetesName,
  /** The fewest pods to run, at least 1. Default: 1. */
  minReplicas: input(
    numeric(z.number()).refine(isCount, "is not a whole number of at least 1. Scaling to zero is not supported."),
  ).default(1),
  /** The most pods to run. */
  maxReplicas: input(numeric(z.number())),
  /** The CPU use to aim at, as a percentage of the pods' requests, such as 70. Default: none. */
  cpu: input(utilization).optional(),
  /** The memory use to aim at, as a percentage of the pods' requests. Default: none. */
  memory: input(utilization).optional(),
  /** Other values to scale on. Each has exactly one of rate, gauge, query, queue and logField. Default: none. */
  metrics: z.array(metric).superRefine(rules(repeatedNames)).default([]),
  /** How long the autoscaler waits before it acts, so that a brief change in load does not scale the Deployment. */
  stabilization: input(stabilization).prefault({}),
});
export type AutoscalerSpec = z.input<typeof autoscaler>;
export type AutoscalerOptions = Resolved<z.output<typeof autoscaler>>;

export function* autoscalerConflicts(
  options: Omit<z.output<typeof autoscaler>, "deployment" | "namespace">,
): Generator<Problem> {
  const { maxReplicas, cpu, memory, metrics } = options;
  const minReplicas = ifResolved(options.minReplicas) ?? 1;
  if (!isPending(maxReplicas) && (!isCount(maxReplicas) || maxReplicas < minReplicas))
    yield [["maxReplicas"], `is not a whole number of at least minReplicas (${minReplicas}). Raise it.`];
  if (cpu === undefined && memory === undefined && metrics.length === 0)
    yield [
      ["metrics"],
      "is missing, so there is nothing to scale on. Give cpu, memory or a metric.",
      ["cpu", "memory"],
    ];
}

export const autoscalerList = z
  .array(autoscaler.superRefine(rules(autoscalerConflicts)))
  .superRefine(distinct(({ namespace, deployment }) => `${namespace}/${deployment}`, "deployment"));

export const autoscalerArgs = autoscaler.extend({
  /** The Deployment's metadata.name. Leave spec.replicas out of it, or an update can reset the count. */
  deployment: input(autoscaler.shape.deployment),
  /** The Deployment's namespace. */
  namespace: input(kubernetesName),
  /**
   * The namespace of the rules that record its metrics. Name your own if you may not write to monitoring. Default:
   * monitoring.
   */
  ruleNamespace: input(kubernetesName).default(MONITORING_NAMESPACE),
  /**
   * The stack's log tenants, so that a logField is read from the tenant that holds the namespace. Default: no tenants.
   */
  logs: subsetOfSetting(z.strictObject(TENANT_FIELDS)).prefault({}),
  /** Changes to the resources that it makes. Default: none. */
  transform: z
    .strictObject({
      /** The HorizontalPodAutoscaler. */
      horizontalPodAutoscaler: transformOf<k8s.autoscaling.v2.HorizontalPodAutoscalerArgs>(),
      /** The PrometheusRule that records `metrics`. */
      prometheusRule: transformOf<k8s.apiextensions.CustomResourceArgs>(),
      /** The ConfigMap of Loki's rules. */
      configMap: transformOf<k8s.core.v1.ConfigMapArgs>(),
    })
    .prefault({}),
});
/** The arguments of `Autoscaler`. */
export type AutoscalerArgs = z.input<typeof autoscalerArgs>;
