import { listOf, read } from "../../../lib/tree";
import { discoveryPermissions, DISCOVERY_ROLES, type Permission } from "../../part-api/check/permissions";
import { filesIn } from "../../part-api/check/readings";
import { error, type PartChecks, type Problem, warning } from "../../part-api/check/rule";
import type { Validation } from "../../part-api/check/validation";
import type { StackObject } from "../../part-api/rendered/objects";
import { ruleFileOf } from "../../part-api/rendered/rule-files";
import { serversOf } from "../../part-api/rendered/servers";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { dropProblems } from "./drops";
import { limitProblems } from "./limits";
import { relabelingMismatches } from "./relabelings";
import { configProblems, configurationsOf } from "./scrapes";
import { stateMetricsPermissions } from "./state-metrics";

function* diskProblems(prometheus: StackObject): Iterable<Problem> {
  const storage = (key: string): unknown => read(prometheus.body, ["spec", "storage", key]);
  // The operator prefers either of these to a claim.
  const temporary = ["emptyDir", "ephemeral"].find(storage);
  if (temporary || !storage("volumeClaimTemplate"))
    yield error(
      prometheus,
      `Prometheus keeps its data in an ${temporary ?? "emptyDir"} volume, so replacing the pod loses every metric, whatever the retention.`,
      "Give prometheus.prometheusSpec.storageSpec a volumeClaimTemplate and nothing else.",
    );
}

function* serverProblems(prometheus: StackObject, stack: RenderedStack): Generator<Problem> {
  const spec = (key: string): unknown => read(prometheus.body, ["spec", key]);
  if (Number(spec("shards")) > 1)
    yield (spec("thanos") ? warning : error)(
      prometheus,
      `Each of its ${Number(spec("shards"))} shards holds a part of the targets, so rules and queries see only a part.`,
      "Set shards to 1 and give Prometheus more memory, or query and evaluate rules through Thanos.",
    );
  const linksTraces = stack.files.some(({ text }) => /^datasources:[^]*exemplarTraceIdDestinations/m.test(text));
  if (linksTraces && !listOf(spec("enableFeatures")).join().includes("exemplar-storage"))
    yield error(
      prometheus,
      "Grafana links metrics to traces by their exemplars, which Prometheus does not keep.",
      "Add exemplar-storage to enableFeatures.",
    );
}

function* permissions(stack: RenderedStack): Generator<Permission> {
  for (const { pods, whole } of configurationsOf(stack)) yield* discoveryPermissions(pods, whole);
  for (const { pods } of serversOf(stack, "Prometheus")) {
    const role = String(read(pods.owner.body, ["spec", "serviceDiscoveryRole"]) ?? "endpoints").toLowerCase();
    const monitored = pods.owner.kind === "Prometheus" && stack.ofKind("ServiceMonitor").length > 0;
    const resources = DISCOVERY_ROLES[role] ?? [];
    if (monitored) yield { pods, user: "each ServiceMonitor", resources, namespaces: [pods.namespace] };
  }
  yield* stateMetricsPermissions(stack);
}

function* validations(stack: RenderedStack): Generator<Validation> {
  const [server] = serversOf(stack, "Prometheus");
  if (!server?.container.image) return;
  const tool = { program: "promtool", image: String(server.container.image) } as const;
  const rules = stack
    .ofKind("PrometheusRule")
    .map((owner) => ({ owner, what: "its rules", text: JSON.stringify(ruleFileOf(owner)) }));
  yield { ...tool, inputs: rules, args: (paths) => ["check", "rules", "--lint=none", ...paths] };
  const inputs = configurationsOf(stack).map(({ file: { owner, key }, whole }) => {
    return { owner, what: key, text: JSON.stringify(whole ?? {}) };
  });
  yield { ...tool, inputs, args: (paths) => ["check", "config", "--syntax-only", "--lint=none", ...paths] };
}

export const checks: PartChecks = {
  *configs(stack) {
    for (const configured of configurationsOf(stack)) yield* configProblems(configured);
    for (const owner of stack.ofKind("Prometheus", "ServiceMonitor", "PodMonitor", "Probe", "ScrapeConfig"))
      for (const { message, fix } of relabelingMismatches(owner.body.spec, ["spec"]))
        yield error(owner, `Prometheus ${message}, so the whole ${owner.kind} is refused.`, fix);
    for (const prometheus of stack.ofKind("Prometheus")) yield* serverProblems(prometheus, stack);
  },
  *readings(stack) {
    for (const configured of configurationsOf(stack)) yield { ...configured, files: filesIn(configured.whole) };
    const monitors = stack
      .ofKind("ServiceMonitor", "PodMonitor")
      .flatMap(({ kind, name, body }) =>
        filesIn(body.spec).map(([where, path]): [string, string] => [`${where} in the ${kind} ${name}`, path]),
      );
    for (const server of serversOf(stack, "Prometheus"))
      if (!server.config) yield { ...server, files: [...filesIn(server.pods.owner.body.spec), ...monitors] };
  },
  monitors: (stack) =>
    stack
      .ofKind("Prometheus")
      .flatMap((prometheus) => [...limitProblems(prometheus, stack), ...dropProblems(prometheus, stack)]),
  permissions,
  validations,
  stores: (stack) => stack.ofKind("Prometheus").flatMap((prometheus) => [...diskProblems(prometheus)]),
};
