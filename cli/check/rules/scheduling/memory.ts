import { parseQuantity } from "../../../../components/support/quantity";
import type { Values } from "../../../../components/support/values";
import { isTrue, itemsAt, listOf, mapAt, mapsIn, read, shown, textAt } from "../../../../policy/data";
import { flagOf, type Process } from "../../model/configs";
import type { StackObject } from "../../model/objects";
import { containersOf, numberOr, type PodSet } from "../../model/pods";
import { type Check, error, type Problem } from "../../rule";
import { binarySize, MIB, showMemory } from "./amounts";

/** A setting, as a finding quotes it, and the bytes that it lets the process use. */
type Allowance = [setting: string, bytes: number | undefined];

/** Container runtimes refuse less. */
const SMALLEST_LIMIT = 6 * MIB;
const LOKI_CACHE_MB = 100;

const limitOf = (container: Values): number | undefined =>
  parseQuantity(read(container, ["resources", "limits", "memory"])) || undefined;

function goLimit(container: Values): string | undefined {
  return textAt(itemsAt(container, ["env"]).findLast(([, { name }]) => name === "GOMEMLIMIT")?.[1], ["value"]);
}

function* commandAllowances(container: Values): Generator<Allowance> {
  const args = [...listOf(container.command), ...listOf(container.args)].join(" ");
  const options = itemsAt(container, ["env"]).flatMap(([, { name, value }]) =>
    /_(OPTS|OPTIONS)$/.test(String(name)) ? String(value) : [],
  );
  const last = (pattern: RegExp): string | undefined => [...[...options, args].join(" ").matchAll(pattern)].at(-1)?.[1];
  yield [`GOMEMLIMIT ${goLimit(container)}`, binarySize(goLimit(container))];
  const heap = last(/-Xmx(\d+[kmgt]?)/gi);
  yield [`-Xmx${heap}`, binarySize(heap)];
  const oldSpace = last(/--max[-_]old[-_]space[-_]size[= ](\d+)/g);
  yield [`--max-old-space-size=${oldSpace}`, Number(oldSpace) * MIB];
  const ballast = flagOf(container, "mem-ballast-size-mbs");
  yield [`-mem-ballast-size-mbs=${ballast}`, Number(ballast) * MIB];
  if (!/(^|\/)memcached(:|@|$)/.test(String(container.image))) return;
  const cache = last(/(?:^|\s)(?:-m\s*|--memory-limit[= ])(\d+)/g);
  yield [`memcached's -m ${cache}`, Number(cache) * MIB];
}

function* lokiAllowances({ config, container }: Process): Generator<Allowance> {
  const target = flagOf(container, "target") ?? "all";
  const runs = (...targets: string[]): boolean => target.split(",").some((name) => ["all", ...targets].includes(name));
  if (runs("write", "ingester")) {
    const ceiling = read(config?.value, ["ingester", "wal", "replay_memory_ceiling"]);
    yield [`ingester.wal.replay_memory_ceiling ${String(ceiling)}`, binarySize(ceiling)];
  }
  // Every process reads the same file, but fills only the caches of its own parts.
  const total = [...mapsIn(config?.value)]
    .filter(([path, cache]) => path.at(-1) === "embedded_cache" && isTrue(cache.enabled))
    .filter(([[section]]) => (section === "query_range" ? runs("read", "query-frontend") : runs("read", "querier")))
    .reduce((sum, [, cache]) => sum + numberOr(cache.max_size_mb, LOKI_CACHE_MB), 0);
  yield [`the embedded caches' max_size_mb, ${total} in all,`, total * 1e6];
}

/** The memory limiters that a pipeline uses. */
function limiters({ config }: Process): [string, Values][] {
  const pipelines = Object.values(mapAt(config?.value, ["service", "pipelines"]));
  return [...new Set(pipelines.flatMap((pipeline) => listOf(read(pipeline, ["processors"])).map(String)))]
    .filter((name) => /^memory_limiter(\/|$)/.test(name))
    .map((name) => [name, mapAt(config?.value, ["processors", name])]);
}

function* overLimit({ owner }: PodSet, container: Values, allowances: Iterable<Allowance>): Generator<Problem> {
  const limit = limitOf(container) ?? Infinity;
  for (const [setting, bytes] of allowances) {
    if (!bytes || bytes <= limit || limit < SMALLEST_LIMIT) continue;
    yield error(
      owner,
      `In container ${String(container.name)}, ${setting} is above the memory limit of ${showMemory(limit)}, so the process is killed before it holds back.`,
      `Lower the setting to about ${showMemory(limit * 0.8)}, or raise resources.limits.memory.`,
    );
  }
}

function* collectorProblems(process: Process): Generator<Problem> {
  const { pods, container } = process;
  for (const [name, { limit_mib: fixed, limit_percentage: percentage }] of limiters(process)) {
    if (fixed) yield* overLimit(pods, container, [[`${name}'s limit_mib ${String(fixed)}`, Number(fixed) * MIB]]);
    else if (percentage && !limitOf(container)) {
      yield error(
        pods.owner,
        `${name} has limit_percentage ${shown(percentage)}, but the container has no memory limit, so it is a share of the whole node.`,
        "Set resources.limits.memory, or use limit_mib.",
      );
    }
  }
}

function* containerProblems(pods: PodSet, container: Values): Generator<Problem> {
  const where = `In container ${String(container.name)}`;
  const stated = (bound: string, key: string): unknown => read(container, ["resources", bound, key]);
  if ((limitOf(container) ?? Infinity) < SMALLEST_LIMIT) {
    const message = `${where}, the memory limit ${shown(stated("limits", "memory"))} is too small to start a container.`;
    return yield error(pods.owner, message, "Write it with a unit such as Mi or Gi; m means thousandths of a byte.");
  }
  const go = goLimit(container);
  if (go && !/^(off|\d+(B|[KMGT]iB)?)$|\$\(/.test(go)) {
    const message = `${where}, GOMEMLIMIT is ${shown(go)}, which stops a Go program as it starts.`;
    return yield error(pods.owner, message, "Write a whole number with B, KiB, MiB or GiB, such as 900MiB.");
  }
  yield* overLimit(pods, container, commandAllowances(container));
}

function* retentionProblems(prometheus: StackObject): Generator<Problem> {
  const stated = read(prometheus.body, ["spec", "retentionSize"]);
  const claim = read(prometheus.body, [
    "spec",
    "storage",
    "volumeClaimTemplate",
    "spec",
    "resources",
    "requests",
    "storage",
  ]);
  const [kept, disk] = [binarySize(stated), parseQuantity(claim)];
  if (!kept || !disk || kept < disk) return;
  yield error(
    prometheus,
    `Its retentionSize ${shown(stated)} is not below its volume of ${shown(claim)}, so the disk fills before old blocks are deleted.`,
    "Keep retentionSize to about 80% of the volume, or enlarge the volume.",
  );
}

/** What a process allows itself fits what its container, or its volume, allows it. */
export const memory: Check = {
  name: "memory",
  *run({ stack }) {
    for (const pods of stack.pods.filter(({ replicas }) => replicas > 0)) {
      for (const container of containersOf(pods)) yield* containerProblems(pods, container);
    }
    for (const loki of stack.processes("loki")) yield* overLimit(loki.pods, loki.container, lokiAllowances(loki));
    for (const collector of stack.processes("collector")) yield* collectorProblems(collector);
    for (const prometheus of stack.ofKind("Prometheus")) yield* retentionProblems(prometheus);
  },
};
