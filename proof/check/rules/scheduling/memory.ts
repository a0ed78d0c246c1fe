import { parseQuantity } from "../../../../lib/quantity";
import { mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { shown } from "../../../../lib/wording";
import { type Allowance, binarySize, limitOf, MIB, overLimit, SMALLEST_LIMIT } from "../../../part-api/check/memory";
import { type Check, error, partProblems, type Problem, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import { flagOf } from "../../../part-api/rendered/configs";
import { argsOf, containersOf, envOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { collectorAllowances, limiterProblems } from "./collectors";
import { diskProblems } from "./disks";

/** Go counts nearly all of its memory against its own limit. */
const RUNTIME_SHARE = 0.95;

/** Public fixes for a killed JVM or Node choose up to this share for the heap, and reports of one begin at 78%. */
const HEAP_SHARE = 0.85;

/** Classes, compiled code and stacks take about this much beside a JVM's heap. Three quarters is usual at any size. */
const JVM_OVERHEAD = 200 * MIB;

const jvmShare = (container: Values): number =>
  Math.min(HEAP_SHARE, Math.max(0.75, 1 - JVM_OVERHEAD / (limitOf(container) ?? Infinity)));

function* commandAllowances(container: Values): Generator<Allowance> {
  const args = argsOf(container).join(" ");
  const options = mapsAt(container, ["env"]).flatMap(({ name, value }) =>
    /_(OPTS|OPTIONS|ARGS|FLAGS)$/.test(String(name)) ? String(value) : [],
  );
  const last = (pattern: RegExp): string | undefined => [...[...options, args].join(" ").matchAll(pattern)].at(-1)?.[1];
  const go = envOf(container, "GOMEMLIMIT");
  yield [`GOMEMLIMIT ${go}`, binarySize(go), RUNTIME_SHARE];
  const heap = last(/-Xmx(\d+[kmgt]?)/gi);
  yield [`-Xmx${heap}`, binarySize(heap), jvmShare(container)];
  const start = last(/-Xms(\d+[kmgt]?)/gi);
  if (!heap) yield [`-Xms${start}`, binarySize(start), jvmShare(container)];
  const oldSpace = last(/--max[-_]old[-_]space[-_]size[= ](\d+)/g);
  yield [`--max-old-space-size=${oldSpace}`, Number(oldSpace) * MIB, HEAP_SHARE];
  const ballast = flagOf(container, "mem-ballast-size-mbs");
  yield [`-mem-ballast-size-mbs=${ballast}`, Number(ballast) * MIB];
  if (!/(^|\/)memcached(:|@|$)/.test(String(container.image))) return;
  const cache = last(/(?:^|\s)(?:-m\s*|--memory-limit[= ])(\d+)/g);
  yield [`memcached's -m ${cache}`, Number(cache) * MIB];
}

/** Flags of Thanos and PostgreSQL. */
const POOLS = /(?:chunk-pool-size|shared_buffers)[= ](\d+[kmgi]*b)/i;

/** Settings that are a share of the container's limit, and caches whose growth the program may survive. */
function* softAllowances(command: Command, stack: RenderedStack): Generator<Allowance> {
  const { container, image, words } = command;
  const limit = limitOf(container) ?? 0;
  const line = [...words, ...mapsAt(container, ["env"]).map(({ value }) => value)].join(" ");
  const percentage = /MaxRAMPercentage=([\d.]+)/.exec(line)?.[1];
  if (!line.includes("-Xmx"))
    yield [`MaxRAMPercentage=${percentage}`, (limit * Number(percentage)) / 100, jvmShare(container)];
  const [setting, size] = POOLS.exec(line) ?? [];
  yield [String(setting), binarySize(size)];
  const [, flag, ratio] = /(auto-gomemlimit[.-]ratio)[= ]([\d.]+)/.exec(line) ?? [];
  yield [`--${flag}=${ratio}`, limit * Number(ratio), RUNTIME_SHARE];
  const areas = [...line.matchAll(/(?:-Xmx|Max(?:DirectMemory|Metaspace)Size=)(\d+[kmg])/gi)];
  if (areas.filter(([area]) => area.startsWith("-Xmx")).length === 1 && areas.length > 1)
    yield [
      areas.map(([area]) => area).join(" plus "),
      areas.reduce((sum, [, size]) => sum + (binarySize(size) ?? 0), 0),
      RUNTIME_SHARE,
    ];
  if (/^(redis|valkey)$/.test(image)) {
    const texts = [line, ...stack.mountedBy(command.pods).map(({ text }) => text)].join("\n");
    const size = /(?:^|--)maxmemory[ =]"?(\d+[kmg]?b?)\b/im.exec(texts)?.[1];
    yield [`maxmemory ${size}`, binarySize(size)];
  }
  const { program, config } = stack.allProcesses.find((process) => process.container === container) ?? {};
  if (program === "collector") yield* collectorAllowances(config?.value, limit);
  const [limiter, fixed] = (program === "alloy" && /\blimit\s*=\s*"(\d+[KMG]i?B)"/.exec(config?.text ?? "")) || [];
  yield [`the memory_limiter's ${limiter}`, binarySize(fixed)];
  const mounts = mapsAt(container, ["volumeMounts"]).map(({ name }) => name);
  for (const { name, emptyDir } of mapsAt(command.pods.spec, ["volumes"])) {
    const size = read(emptyDir, ["sizeLimit"]);
    // With several containers, the one that fills it is not known.
    if (
      size &&
      read(emptyDir, ["medium"]) === "Memory" &&
      mounts.includes(name) &&
      containersOf(command.pods).length === 1
    )
      yield [
        `the sizeLimit ${String(size)} of the volume ${String(name)}, which is held in memory,`,
        parseQuantity(size),
      ];
  }
}

function* containerProblems(pods: PodSet, container: Values): Generator<Problem> {
  const where = `In container ${String(container.name)}`;
  const stated = (bound: string, key: string): unknown => read(container, ["resources", bound, key]);
  if ((limitOf(container) ?? Infinity) < SMALLEST_LIMIT) {
    const message = `${where}, the memory limit ${shown(stated("limits", "memory"))} is too small to start a container.`;
    return yield error(pods.owner, message, "Write it with a unit such as Mi or Gi; m means thousandths of a byte.");
  }
  if (
    /^[\d.]+m$/.test(String(stated("requests", "memory"))) &&
    Number(parseQuantity(stated("requests", "memory"))) < MIB
  )
    yield warning(
      pods.owner,
      `${where}, the memory request ${shown(stated("requests", "memory"))} reserves next to nothing.`,
      "Write it with a unit such as Mi or Gi; m means thousandths of a byte.",
    );
  const go = envOf(container, "GOMEMLIMIT");
  if (go && !/^(off|\d+(B|[KMGT]iB)?)$|\$\(/.test(go)) {
    const message = `${where}, GOMEMLIMIT is ${shown(go)}, which stops a Go program as it starts.`;
    return yield error(pods.owner, message, "Write a whole number with B, KiB, MiB or GiB, such as 900MiB.");
  }
  const source = mapsAt(container, ["env"]).find(({ name }) => name === "GOMEMLIMIT");
  const divisor = read(source, ["valueFrom", "resourceFieldRef", "divisor"]);
  if (Number(binarySize(go) || NaN) < SMALLEST_LIMIT || Number(parseQuantity(divisor)) > 1)
    yield warning(
      pods.owner,
      `${where}, GOMEMLIMIT ${go ?? `with the divisor ${String(divisor)}`} counts bytes, so the program collects garbage all the time.`,
      go ? "Add a unit, such as MiB." : "Set the divisor to 1.",
    );
  yield* overLimit(pods, container, commandAllowances(container));
}

/** What a process allows itself fits what its container, or its volume, allows it. */
export const memory: Check = {
  name: "memory",
  *run(context) {
    const { stack } = context;
    for (const command of commandsOf(stack)) {
      const { pods, container } = command;
      const problems = [...containerProblems(pods, container)];
      const soft = problems.length === 0 && limitOf(container) ? softAllowances(command, stack) : [];
      yield* problems;
      for (const problem of overLimit(pods, container, soft)) yield { ...problem, level: "warning" };
      yield* diskProblems(command, stack);
    }
    for (const collector of stack.processes("collector")) yield* limiterProblems(collector);
    yield* partProblems("memory", context);
  },
};
