import { parseQuantity } from "../../../../lib/quantity";
import { mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { shown } from "../../../../lib/wording";
import { type Allowance, binarySize, limitOf, MIB, overLimit, SMALLEST_LIMIT } from "../../../part-api/check/memory";
import { type Check, error, partProblems, type Problem, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import { flagOf } from "../../../part-api/rendered/configs";
import { argsOf, containersOf, envOf, type PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { inPipelines } from "../../../parts/collectors/flows";
import { diskProblems } from "./disks";

/** Go counts nearly all of its memory against its own limit. */
const RUNTIME_SHARE = 0.95;

function* commandAllowances(container: Values): Generator<Allowance> {
  const args = argsOf(container).join(" ");
  const options = mapsAt(container, ["env"]).flatMap(({ name, value }) =>
    /_(OPTS|OPTIONS)$/.test(String(name)) ? String(value) : [],
  );
  const last = (pattern: RegExp): string | undefined => [...[...options, args].join(" ").matchAll(pattern)].at(-1)?.[1];
  const go = envOf(container, "GOMEMLIMIT");
  yield [`GOMEMLIMIT ${go}`, binarySize(go), RUNTIME_SHARE];
  const heap = last(/-Xmx(\d+[kmgt]?)/gi);
  yield [`-Xmx${heap}`, binarySize(heap)];
  const start = last(/-Xms(\d+[kmgt]?)/gi);
  if (!heap) yield [`-Xms${start}`, binarySize(start)];
  const oldSpace = last(/--max[-_]old[-_]space[-_]size[= ](\d+)/g);
  yield [`--max-old-space-size=${oldSpace}`, Number(oldSpace) * MIB];
  const ballast = flagOf(container, "mem-ballast-size-mbs");
  yield [`-mem-ballast-size-mbs=${ballast}`, Number(ballast) * MIB];
  if (!/(^|\/)memcached(:|@|$)/.test(String(container.image))) return;
  const cache = last(/(?:^|\s)(?:-m\s*|--memory-limit[= ])(\d+)/g);
  yield [`memcached's -m ${cache}`, Number(cache) * MIB];
}

/** Settings that are a share of the container's limit, and caches whose growth the program may survive. */
function* softAllowances(command: Command, stack: RenderedStack): Generator<Allowance> {
  const { container, image, words } = command;
  const limit = limitOf(container) ?? 0;
  const line = [...words, ...mapsAt(container, ["env"]).map(({ value }) => value)].join(" ");
  const percentage = /MaxRAMPercentage=([\d.]+)/.exec(line)?.[1];
  yield [`MaxRAMPercentage=${percentage}`, (limit * Number(percentage)) / 100];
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
  const config = stack.processes("collector").find((process) => process.container === container)?.config?.value;
  for (const name of config ? inPipelines(config, "processors").keys() : []) {
    const { limit_mib: fixed, limit_percentage: share } = mapAt(config, ["processors", name]);
    if (!fixed && Number(share) <= 100)
      yield [`${name}'s limit_percentage ${String(share)}`, (limit * Number(share)) / 100];
  }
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
    yield* partProblems("memory", context);
  },
};
