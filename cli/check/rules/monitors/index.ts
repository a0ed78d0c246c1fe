import { itemsAt, read, textAt } from "../../../../policy/data";
import { groupBy, type StackObject } from "../../model/objects";
import { labelsAt, selects } from "../../model/selectors";
import type { RenderedStack } from "../../model/stack";
import { type Check, error, type Problem } from "../../rule";
import { andOthers } from "../sidecars";
import { lokiRuleProblems } from "./loki-rules";
import { targetProblems } from "./targets";

/** How the names of a Prometheus's two selectors for each kind start. */
const SELECTORS = {
  ServiceMonitor: "serviceMonitor",
  PodMonitor: "podMonitor",
  Probe: "probe",
  ScrapeConfig: "scrapeConfig",
  PrometheusRule: "rule",
};

const UNITS: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600, d: 86400, w: 604800, y: 31536000 };

/** NaN for what is no duration, which the schema reports. */
function seconds(text: string): number {
  const parts = [...text.matchAll(/(\d+)(ms|[smhdwy])/g)];
  return parts.length > 0
    ? parts.reduce((sum, [, count, unit]) => sum + Number(count) * (UNITS[String(unit)] ?? NaN), 0)
    : NaN;
}

/** The selector of a Prometheus that leaves an object out, if one does. */
function excludedBy(
  stack: RenderedStack,
  prometheus: StackObject,
  prefix: string,
  object: StackObject,
): string | undefined {
  const { namespace } = object;
  const namespaces = read(prometheus.body, ["spec", `${prefix}NamespaceSelector`]);
  const labels = {
    ...labelsAt(stack.find("Namespace", "", namespace)?.body, ["metadata", "labels"]),
    "kubernetes.io/metadata.name": namespace,
  };
  if (namespaces === undefined ? namespace !== prometheus.namespace : !selects(namespaces, labels))
    return `${prefix}NamespaceSelector is ${JSON.stringify(namespaces) ?? "not set"}`;
  const selector = read(prometheus.body, ["spec", `${prefix}Selector`]);
  if (selects(selector, labelsAt(object.body, ["metadata", "labels"]))) return undefined;
  return `${prefix}Selector is ${JSON.stringify(selector) ?? "not set"}`;
}

function* selectionProblems(stack: RenderedStack, servers: StackObject[]): Generator<Problem> {
  for (const [kind, prefix] of Object.entries(SELECTORS)) {
    const byReason = groupBy(stack.ofKind(kind), (object) => {
      const reasons = servers.map((server) => excludedBy(stack, server, prefix, object));
      return reasons.includes(undefined) ? "" : (reasons[0] ?? "");
    });
    for (const [reason, [first, ...others]] of byReason)
      if (reason && first)
        yield error(
          first,
          `No Prometheus selects it: the ${reason}.${andOthers(others.length + 1)}`,
          `Add the labels that the selector wants, or empty it and set prometheus.prometheusSpec.${prefix}SelectorNilUsesHelmValues to false.`,
        );
  }
}

function* timeoutProblems(stack: RenderedStack, servers: StackObject[]): Generator<Problem> {
  const fallback = textAt(servers[0]?.body, ["spec", "scrapeInterval"]) || "30s";
  for (const object of [...servers, ...stack.ofKind("ServiceMonitor", "PodMonitor", "Probe", "ScrapeConfig")]) {
    const { spec } = object.body;
    const endpoints = ["endpoints", "podMetricsEndpoints"].flatMap((key) =>
      itemsAt(spec, [key]).map(([, item]) => item),
    );
    for (const scrape of [spec, ...endpoints]) {
      const timeout = textAt(scrape, ["scrapeTimeout"]) ?? "";
      const interval = textAt(scrape, ["interval"]) || textAt(scrape, ["scrapeInterval"]) || fallback;
      if (seconds(timeout) > seconds(interval))
        yield error(
          object,
          `Its scrapeTimeout ${timeout} is longer than the interval ${interval}, so the operator rejects it.`,
          `Set scrapeTimeout to ${interval} or less, or lengthen the interval.`,
        );
    }
  }
}

/** Every monitor and rule is picked up, and has something to work on. */
export const monitors: Check = {
  name: "monitors",
  *run(context) {
    const { stack } = context;
    const servers = stack.ofKind("Prometheus", "PrometheusAgent");
    yield* selectionProblems(stack, servers);
    yield* timeoutProblems(stack, servers);
    yield* targetProblems(context);
    yield* lokiRuleProblems(stack);
  },
};
