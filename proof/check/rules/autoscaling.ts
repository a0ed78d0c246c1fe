import { RULE_LABEL } from "../../../components/contracts/log-rules";
import { SERIES_PREFIX } from "../../../components/workloads/autoscaler/names";
import { groupBy } from "../../../lib/lists";
import { itemsAt, mapsAt, read, textAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { type Check, type CheckContext, error, type Problem, warning } from "../../part-api/check/rule";
import { rulesIn } from "../../part-api/rendered/configs";
import { scaleTargetOf, type StackObject } from "../../part-api/rendered/objects";
import { containersOf, type PodSet } from "../../part-api/rendered/pods";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { mayYield } from "./autoscaling-names";
import { plansCluster } from "./references/existence";
import { amountOf, rangesIn } from "./workloads/quotas";

interface Api {
  group: string;
  /** The switch under `install` of what serves it. */
  part: "metricsServer" | "metricsAdapter";
  /** The adapter's list of rules for it. */
  rules?: string;
  fix: string;
}

const RESOURCE: Api = {
  group: "metrics.k8s.io",
  part: "metricsServer",
  fix: "Let the metrics-server release register it and run.",
};
const CUSTOM: Api = {
  part: "metricsAdapter",
  group: "custom.metrics.k8s.io",
  rules: "rules",
  fix: "Let prometheus-adapter run, with rules.custom.",
};
const EXTERNAL: Api = {
  part: "metricsAdapter",
  group: "external.metrics.k8s.io",
  rules: "externalRules",
  fix: "Let prometheus-adapter run, with rules.external.",
};

/** By the key under which a metric describes itself. */
const APIS = { resource: RESOURCE, containerResource: RESOURCE, pods: CUSTOM, object: CUSTOM, external: EXTERNAL };

/** What Kubernetes gives an autoscaler that lists no metric. */
const DEFAULT_METRIC = { resource: { name: "cpu", target: { type: "Utilization" } } };

function serversOf(stack: RenderedStack, group: string): PodSet[] {
  return stack
    .ofKind("APIService")
    .filter(({ body }) => textAt(body, ["spec", "group"]) === group)
    .flatMap(({ body }) => {
      const field = (key: string): string => textAt(body, ["spec", "service", key]) ?? "";
      const service = stack.service(field("namespace"), field("name"));
      return service ? stack.podsBehind(service) : [];
    });
}

/** None if the API's server is not configured as the Prometheus adapter is. */
function adapterConfigs(stack: RenderedStack, servers: PodSet[]): unknown[] {
  const files = servers.flatMap((pods) => stack.mountedBy(pods));
  return files.filter(({ text }) => text.includes("seriesQuery")).map(({ value }) => value);
}

/** The recording rules of Prometheus and of Loki that can give a series in a namespace. */
function recorders(stack: RenderedStack, series: string, namespace: string): Values[] {
  const ofLoki = stack.files.filter(
    ({ owner }) => read(owner.body, ["metadata", "labels", RULE_LABEL.name]) !== undefined,
  );
  return [...stack.ofKind("PrometheusRule").map(({ body }) => body.spec), ...ofLoki.map(({ value }) => value)]
    .flatMap(rulesIn)
    .filter((rule) => rule.record === series && (textAt(rule, ["labels", "namespace"]) ?? namespace) === namespace);
}

/** The first series of an Autoscaler's chain that no rule records. */
function unrecorded(stack: RenderedStack, name: string, namespace: string): string | undefined {
  if (!Object.values(SERIES_PREFIX).some((prefix) => name.startsWith(prefix))) return undefined;
  const rules = recorders(stack, name, namespace);
  if (rules.length === 0) return name;
  return rules
    .flatMap(({ expr }) => String(expr).match(new RegExp(`${SERIES_PREFIX.logs}[\\w:]+`, "g")) ?? [])
    .find((series) => recorders(stack, series, namespace).length === 0);
}

function* requestProblems(stack: RenderedStack, hpa: StackObject, source: unknown): Generator<Problem> {
  const target = stack.find(...scaleTargetOf(hpa));
  const pods = stack.pods.find(({ owner }) => owner === target);
  if (!pods) return;
  const resource = textAt(source, ["name"]) ?? "";
  const only = textAt(source, ["container"]);
  const sidecars = containersOf(pods, "initContainers").filter(({ restartPolicy }) => restartPolicy === "Always");
  const containers = [...containersOf(pods, "containers"), ...sidecars].filter(({ name }) => !only || name === only);
  if (only && containers.length === 0)
    yield error(
      hpa,
      `It scales on the container ${only}, which ${pods.name} does not have.`,
      "Correct the container's name.",
    );
  if (textAt(source, ["target", "type"]) !== "Utilization") return;
  if (!only && amountOf(pods.spec, "requests", resource, []) !== undefined) return;
  const ranges = rangesIn(pods.namespace, stack);
  for (const { name } of containers.filter((one) => amountOf(one, "requests", resource, ranges) === undefined))
    yield error(
      hpa,
      `It scales on a percentage of requested ${resource}, and the container ${String(name)} requests none.`,
      `Set resources.requests.${resource} on every container of ${pods.name}.`,
    );
}

/**
 * Reports a metrics API that nothing in the stack serves. An existing cluster may have a server of its own, so there it
 * need not be an error.
 */
function* unserved({ stack, stated }: CheckContext, hpa: StackObject, name: string, api: Api): Generator<Problem> {
  const leftOut = stated.install?.[api.part] === false;
  if (!(leftOut || stated.ownValues) || plansCluster(stack))
    yield error(
      hpa,
      `It scales on ${name}, and nothing serves ${api.group}.`,
      leftOut ? `Set install.${api.part} to true.` : api.fix,
    );
  else if (api.rules)
    yield warning(
      hpa,
      `It scales on ${name}, which the cluster's own server of ${api.group} has to yield.`,
      `Give that server a rule for it${leftOut ? `, or set install.${api.part} to true` : ""}.`,
    );
}

function* metricProblems(context: CheckContext, hpa: StackObject, metric: Values): Generator<Problem> {
  const { stack } = context;
  for (const [key, api] of Object.entries(APIS)) {
    const source = metric[key];
    if (!source) continue;
    const name = textAt(source, api.rules ? ["metric", "name"] : ["name"]) ?? "";
    const servers = serversOf(stack, api.group);
    if (servers.length === 0) yield* unserved(context, hpa, name, api);
    if (!api.rules) {
      yield* requestProblems(stack, hpa, source);
      continue;
    }
    const configs = adapterConfigs(stack, servers);
    const path = [api.rules];
    const rules = configs.flatMap((config) => itemsAt(config, path));
    if (configs.length > 0 && !rules.some(([, rule]) => mayYield(rule, name)))
      yield error(
        hpa,
        `It scales on ${name}, which no rule of ${api.group} yields.`,
        "Declare the metric in an autoscaler, or add a rule for it to the adapter.",
      );
    const missing = unrecorded(stack, name, hpa.namespace);
    if (missing)
      yield error(
        hpa,
        `It scales on ${name}, and no rule records ${missing} for the namespace ${hpa.namespace}.`,
        "Correct the name, or declare the metric in an autoscaler.",
      );
  }
}

function* targetProblems({ stack, stated }: CheckContext): Generator<Problem> {
  const byTarget = groupBy(stack.ofKind("HorizontalPodAutoscaler"), (hpa) => scaleTargetOf(hpa).join("/"));
  for (const [first, ...others] of byTarget.values()) {
    for (const other of others)
      yield error(
        other,
        `It scales the same workload as ${first.name}, so Kubernetes runs neither.`,
        "Give one autoscaler all the metrics.",
      );
    const target = stack.find(...scaleTargetOf(first));
    if (target && typeof read(target.body, ["spec", "replicas"]) === "number")
      // Among files, an overlay or the tool that applies them may well leave the field out.
      yield (stated.isPartial ? warning : error)(
        target,
        `It sets spec.replicas, so an update can undo what the autoscaler ${first.name} chose.`,
        "Leave replicas out, and set the autoscaler's minReplicas. For a chart's workload, use the chart's own autoscaling values.",
      );
  }
}

/** Something serves each metric of each HorizontalPodAutoscaler, and nothing else sets the replica count. */
export const autoscaling: Check = {
  name: "autoscaling",
  *run(context) {
    const { stack } = context;
    for (const hpa of stack.ofKind("HorizontalPodAutoscaler")) {
      const metrics = mapsAt(hpa.body, ["spec", "metrics"]);
      for (const metric of metrics.length > 0 ? metrics : [DEFAULT_METRIC]) yield* metricProblems(context, hpa, metric);
    }
    yield* targetProblems(context);
  },
};
