import { OPERATOR_REPLICA_LABEL } from "../../../components/contracts/addresses";
import { parseAddress } from "../../../lib/address";
import { parseDuration } from "../../../lib/duration";
import { mapAt, read, textAt } from "../../../lib/tree";
import { parseFlags } from "../../../policy/effective/flags";
import { thanosRetention } from "../../../policy/effective/thanos";
import { overLimit } from "../../part-api/check/memory";
import { bucketsIn, type BucketUse, hasKeys, type Need } from "../../part-api/check/needs";
import { error, type PartChecks, type Problem, warning } from "../../part-api/check/rule";
import { diskProblems } from "../../part-api/check/stores";
import { flagOf, type Process } from "../../part-api/rendered/configs";
import { describe } from "../../part-api/rendered/objects";
import { argsOf, type PodSet } from "../../part-api/rendered/pods";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { cacheAllowances, configProblems, configReadings } from "./configs";
import { ingestorsOf, running, type Sidecar, sidecarsOf, valuesOf } from "./processes";

const replicaLabelOf = ({ spec }: Sidecar): string =>
  textAt(spec, ["replicaExternalLabelName"]) ?? OPERATOR_REPLICA_LABEL;

const placeOf = (bucket: unknown): string =>
  JSON.stringify([["type"], ["prefix"], ["config", "bucket"], ["config", "directory"]].map((key) => read(bucket, key)));

/** Names that series often have themselves. */
const COMMON_LABELS = ["env", "job", "instance", "namespace", "pod", "container", "node", "service"];

function* sidecarProblems(sidecar: Sidecar): Generator<Problem> {
  const { pods, spec, flags } = sidecar;
  if (flags.includes("shipper.upload-compacted") && !read(spec, ["disableCompaction"]))
    yield error(
      pods.owner,
      "Its sidecar uploads compacted blocks while Prometheus goes on compacting, so the same samples are uploaded again and again.",
      "Set prometheus.prometheusSpec.disableCompaction to true.",
    );
  if (pods.replicas > 1 && replicaLabelOf(sidecar) === "")
    yield error(
      pods.owner,
      "Its replicas upload under the same labels, so the compactor merges their samples for good.",
      "Remove prometheus.prometheusSpec.replicaExternalLabelNameClear.",
    );
  for (const label of COMMON_LABELS.filter((name) => name in mapAt(spec, ["externalLabels"])))
    yield warning(
      pods.owner,
      `Thanos writes the external label ${label} over a series' own, which merges series that differ only in it.`,
      "Give the external label a name that no series has.",
    );
}

function* compactorProblems(compactor: Process, sidecar: Sidecar): Generator<Problem> {
  const { pods, container } = compactor;
  const merged = valuesOf(compactor, "deduplication.replica-label");
  const overlaps = parseDuration(textAt(sidecar.spec, ["tsdb", "outOfOrderTimeWindow"]) ?? "0s");
  if (overlaps && merged.length === 0 && !flagOf(container, "compact.enable-vertical-compaction"))
    yield error(
      pods.owner,
      "Prometheus takes late samples, whose blocks overlap. The compactor halts at the first, and then applies no retention.",
      "Add --compact.enable-vertical-compaction to compact.extraArgs.",
    );
  if (merged.includes(replicaLabelOf(sidecar)))
    yield (flagOf(container, "deduplication.func") === "penalty" ? warning : error)(
      pods.owner,
      "The compactor merges the samples of Prometheus's replicas, which cannot be undone.",
      "Set compact.deduplication.enabled to false. Query merges the replicas as it reads.",
    );
}

function* queryProblems(query: Process, sidecar: Sidecar, stack: RenderedStack): Generator<Problem> {
  const { owner, namespace } = query.pods;
  const label = replicaLabelOf(sidecar);
  const merged = valuesOf(query, "query.replica-label").flatMap((list) => list.split(","));
  if (sidecar.pods.replicas > 1 && label && !merged.includes(label))
    yield error(
      owner,
      `Query does not merge the replicas of ${describe(sidecar.pods.owner)}, so every sum is doubled.`,
      `Add ${label} to query.replicaLabels.`,
    );
  if (argsOf(query.container).some((arg) => /^--(endpoint|store)\.sd-/.test(arg))) return;
  const endpoints = [...valuesOf(query, "endpoint"), ...valuesOf(query, "endpoint-group")];
  const reached = endpoints.flatMap((text): PodSet[] => {
    const [name = "", within = namespace] = parseAddress(text)?.host.split(".") ?? [];
    const service = stack.service(within, name);
    return service ? stack.podsBehind(service) : [];
  });
  for (const { pods } of [sidecar, ...running(stack, "store"), ...ingestorsOf(stack)])
    if (!reached.includes(pods))
      yield error(
        owner,
        `Query has no endpoint that leads to ${describe(pods.owner)}, so graphs lack its part of the period.`,
        "Add your own endpoints with additionalEndpoints+, and leave query.enableDnsDiscovery and prometheus.thanosService on.",
      );
}

function* storeProblems(stack: RenderedStack): Generator<Problem> {
  const users = [...running(stack, "store"), ...running(stack, "compact")];
  for (const sidecar of sidecarsOf(stack)) {
    yield* sidecarProblems(sidecar);
    for (const compactor of running(stack, "compact")) yield* compactorProblems(compactor, sidecar);
    for (const query of running(stack, "query")) yield* queryProblems(query, sidecar, stack);
    const stray = users.find(
      ({ config }) => config && sidecar.bucket && placeOf(config.value) !== placeOf(sidecar.bucket),
    );
    if (stray)
      yield error(
        stray.pods.owner,
        `It does not read the bucket that ${describe(sidecar.pods.owner)} uploads to.`,
        "Remove the override of either bucket. Name one of your own in existing.buckets.thanos.",
      );
  }
  for (const { config, ...place } of users) {
    const path = read(config?.value, ["config", "directory"]);
    yield* diskProblems(place, [{ field: "the bucket's directory", path, loses: "every long-term metric" }]);
  }
}

const bucketsOf = (bucket: unknown): BucketUse[] =>
  /^s3$/i.test(String(read(bucket, ["type"]))) ? bucketsIn(mapAt(bucket, ["config"])) : [];

function needs(stack: RenderedStack): Need[] {
  const of = (processes: Process[], program: string, objectActions: string[]): Need[] =>
    processes
      .filter((process) => !hasKeys(process))
      .map(({ pods, config }) => ({ pods, program, buckets: bucketsOf(config?.value), objectActions }));
  const upload = ["s3:GetObject", "s3:PutObject"];
  return [
    ...sidecarsOf(stack).map(({ pods, bucket }) => {
      return { pods, program: "Thanos's sidecar", buckets: bucketsOf(bucket), objectActions: upload };
    }),
    ...of(ingestorsOf(stack), "Thanos Receive", upload),
    ...of(running(stack, "store"), "Thanos's Store Gateway", ["s3:GetObject"]),
    ...of(running(stack, "compact"), "Thanos's compactor", [...upload, "s3:DeleteObject"]),
  ].filter(({ buckets }) => buckets.length > 0);
}

export const checks: PartChecks = {
  configs: configProblems,
  readings: configReadings,
  stores: storeProblems,
  needs,
  *memory(stack) {
    for (const [{ pods, container }, allowance] of cacheAllowances(stack))
      yield* overLimit(pods, container, [allowance]);
  },
  retention: (stack) =>
    running(stack, "compact").map((compactor) => [
      compactor,
      thanosRetention(parseFlags(argsOf(compactor.container), ["args"], []), ["args"]),
    ]),
};
