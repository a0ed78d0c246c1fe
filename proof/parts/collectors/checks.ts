import { diskProblems } from "../../part-api/check/stores";
import { mapAt, read } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { shown } from "../../../lib/wording";
import type { Mismatch } from "../../part-api/check/fields";
import { limitOf, MIB, overLimit } from "../../part-api/check/memory";
import { hasKeys } from "../../part-api/check/needs";
import { BRACED_VARIABLE, filesIn, matchesIn, type Reading } from "../../part-api/check/readings";
import { error, type PartChecks, type Problem } from "../../part-api/check/rule";
import type { Process } from "../../part-api/rendered/configs";
import { argsOf } from "../../part-api/rendered/pods";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { alloyMismatches } from "./alloy";
import { fieldMismatches, processorLimits, started, typeOf, wiring } from "./config";
import { alloyFlows, collectorFlows, inPipelines } from "./flows";
import { alloyPermissions, collectorPermissions } from "./permissions";
import { distribution, listenAddresses, nodeLogs, ports } from "./pod";
import { purposeProblems } from "./purpose";
import { alloyValidation, collectorValidation } from "./validation";

/** The collector merges several configurations, so one of them alone proves nothing. */
const collectorsOf = (stack: RenderedStack): Process[] =>
  stack
    .processes("collector")
    .filter(({ container }) => argsOf(container).filter((arg) => /^--(config|set)\b/.test(arg)).length === 1);

function collectorReading(process: Process): Reading {
  const config = process.config?.value;
  const used = ["receivers", "processors", "exporters", "extensions"].map((section) => [
    section,
    Object.fromEntries(started(config, section)),
  ]);
  const settings = { ...Object.fromEntries(used), service: read(config, ["service"]) } as Values;
  const files = [...filesIn(settings), ...matchesIn(config, /(?<!\$)\$\{file:([^}]+)\}/g)];
  return { ...process, files, variables: matchesIn(settings, BRACED_VARIABLE) };
}

/** What stands between `${` and `}` is a variable's name, or starts with a provider's. */
const misnamed = (config: unknown): Mismatch[] =>
  matchesIn(config, /(?<!\$)(\$\{(?:env:)?(?:\d+|\w+[.-][\w.-]+)\}|\$\{\w+:-)/g).map(([where, written]) => ({
    message: `${where} has ${written}, which is no variable's name, so it does not start`,
    fix: "Write ${env:NAME} for a variable, and $$ for a dollar sign.",
  }));

function alloyReading(process: Process): Reading {
  // `coalesce` gives a variable a default.
  const { key = "", text = "" } = process.config ?? {};
  const config = { [key]: text.replace(/^\s*\/\/.*$|coalesce\(.*/gm, "") };
  const named = (pattern: RegExp): [string, string][] => matchesIn(config, pattern).map(([, found]) => [key, found]);
  return { ...process, variables: named(/\benv\("(\w+)"\)/g), files: named(/(?:_file|filename)\s*=\s*"([^"]+)"$/gm) };
}

function* collectorProblems(process: Process, stack: RenderedStack): Iterable<Problem> {
  const { config, pods } = process;
  if (!config) return;
  if (config.error)
    return yield error(config.owner, `${config.key} is not valid YAML: ${config.error}.`, "Correct its syntax.");
  const unread = [...fieldMismatches(process)];
  const absent = [...distribution(process)];
  const miswired = [...wiring(config.value)];
  for (const { message, fix } of [
    ...miswired,
    ...(unread.length > 0 ? unread : processorLimits(config.value)),
    ...absent,
    ...misnamed(config.value),
    ...listenAddresses(process),
    ...ports(process),
    ...nodeLogs(process),
  ])
    yield error(pods.owner, `The collector's ${message}.`, fix);
  if (miswired.length + absent.length === 0) yield* purposeProblems(process, stack);
  for (const [id, { path }] of started(config.value, "exporters"))
    if (typeOf(id) === "file" && !String(path).startsWith("/dev/"))
      yield* diskProblems(process, [{ field: `${id}.path`, path, mounted: true }]);
  for (const [id, { directory }] of started(config.value, "extensions"))
    if (typeOf(id) === "file_storage")
      yield* diskProblems(process, [
        { field: `${id}.directory`, path: directory ?? "/var/lib/otelcol/file_storage", mounted: true },
      ]);
}

function* limiterProblems(process: Process): Generator<Problem> {
  const { pods, container, config } = process;
  for (const name of inPipelines(config?.value, "processors").keys()) {
    if (typeOf(name) !== "memory_limiter") continue;
    const { limit_mib: fixed, limit_percentage: percentage } = mapAt(config?.value, ["processors", name]);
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

export const checks: PartChecks = {
  *configs(stack) {
    for (const process of collectorsOf(stack)) yield* collectorProblems(process, stack);
    for (const { config } of stack.processes("alloy"))
      if (config)
        for (const { message, fix } of alloyMismatches(config.text))
          yield error(config.owner, `Alloy's ${config.key} ${message}.`, fix);
  },
  memory: (stack) => stack.processes("collector").flatMap((process) => [...limiterProblems(process)]),
  *needs(stack) {
    for (const process of stack.processes("collector")) {
      const { pods, config } = process;
      const signs = JSON.stringify(read(config?.value, ["service", "extensions"]) ?? "").includes("sigv4auth");
      if (signs && !hasKeys(process)) yield { pods, program: "SigV4 signing", buckets: [] };
    }
  },
  *permissions(stack) {
    for (const process of collectorsOf(stack)) yield* collectorPermissions(process);
    for (const process of stack.processes("alloy")) yield* alloyPermissions(process);
  },
  readings: (stack) => [...collectorsOf(stack).map(collectorReading), ...stack.processes("alloy").map(alloyReading)],
  validations: (stack) => [
    ...collectorsOf(stack).flatMap(collectorValidation),
    ...stack.processes("alloy").flatMap(alloyValidation),
  ],
  *flows(stack) {
    for (const process of stack.processes("collector")) yield* collectorFlows(process);
    for (const process of stack.processes("alloy")) yield* alloyFlows(process);
  },
};
