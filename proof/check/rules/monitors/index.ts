import { andOthers } from "../../../../lib/wording";
import { parseDuration } from "../../../../lib/duration";
import { groupBy } from "../../../../lib/lists";
import { labelsAt, mapsAt, read, textAt } from "../../../../lib/tree";
import { type Check, error, partProblems, type Problem } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import { selects } from "../../../../lib/label-selectors";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { targetProblems } from "./targets";

/** How the names of a Prometheus's two selectors for each kind start. */
const SELECTORS = {
  ServiceMonitor: "serviceMonitor",
  PodMonitor: "podMonitor",
  Probe: "probe",
  ScrapeConfig: "scrapeConfig",
  PrometheusRule: "rule",
};

/** NaN for what is no duration, which the schema reports. */
const seconds = (text: string): number => parseDuration(text) ?? NaN;

/** The selector of a Prometheus or an Alertmanager that leaves an object out, if one does. */
export function excludedBy(
  stack: RenderedStack,
  prometheus: StackObject,
  prefix: string,
  object: StackObject,
): string | undefined {
  const { namespace } = object;
  const namespaces = read(prometheus.body, ["spec", `${prefix}NamespaceSelector`]);
  const labels = stack.namespaceLabels(namespace);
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
      if (reason)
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
    const endpoints = ["endpoints", "podMetricsEndpoints"].flatMap((key) => mapsAt(spec, [key]));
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
    yield* partProblems("monitors", context);
  },
};
