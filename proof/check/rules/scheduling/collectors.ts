import { listOf, mapAt, read, textAt } from "../../../../lib/tree";
import type { Allowance } from "../../../part-api/check/memory";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { Process } from "../../../part-api/rendered/configs";
import { started, typeOf } from "../../../parts/collectors/config";

/** The bytes that a collector's queues may hold, in memory or else under the extension that stores them. */
export const queuedBytes = (config: unknown, storage?: string): number =>
  started(config, "exporters")
    .map(([, exporter]) => mapAt(exporter, ["sending_queue"]))
    .filter((queue) => queue.sizer === "bytes" && queue.enabled !== false && textAt(queue, ["storage"]) === storage)
    .reduce((sum, queue) => sum + Number(queue.queue_size ?? 0), 0);

export function* collectorAllowances(config: unknown, limit: number): Generator<Allowance> {
  for (const [name, { limit_mib: fixed, limit_percentage: share }] of started(config, "processors"))
    if (!fixed && Number(share) <= 100)
      yield [`${name}'s limit_percentage ${String(share)}`, (limit * Number(share)) / 100];
  yield [`the queue_size of its queues with no storage, ${queuedBytes(config)} bytes in all,`, queuedBytes(config)];
}

/** A memory limiter that refuses data too early, or too late for the sender to hear of it. */
export function* limiterProblems({ pods: { owner }, config }: Process): Generator<Problem> {
  for (const [name, settings] of started(config?.value, "processors")) {
    const key = settings.limit_mib ? "limit_mib" : "limit_percentage";
    const limit = Number(settings[key]);
    const spike = Number(settings[`spike_${key}`]);
    if (spike < limit && spike > (limit * 2) / 3)
      yield warning(
        owner,
        `The spike_${key} of ${name} is ${spike} of a ${key} of ${limit}, so it refuses data from ${limit - spike} on.`,
        "Keep the spike to about a fifth of the limit.",
      );
  }
  for (const [name, pipeline] of Object.entries(mapAt(config?.value, ["service", "pipelines"]))) {
    const types = listOf(read(pipeline, ["processors"])).map((id) => typeOf(String(id)));
    if (types.includes("batch") && types.indexOf("batch") < types.indexOf("memory_limiter"))
      yield warning(
        owner,
        `The pipeline ${name} has memory_limiter after batch, so what it refuses is lost, and the sender is not slowed.`,
        "Put memory_limiter first.",
      );
  }
}
