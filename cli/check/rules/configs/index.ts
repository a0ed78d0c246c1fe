import type { Process } from "../../model/configs";
import { type Check, error, type Problem } from "../../rule";
import { diskProblems } from "../stores/disks";
import { argsOf } from "../stores/processes";
import { alloyMismatches } from "./alloy";
import { processorLimits, started, typeOf, wiring } from "./collector";
import { distribution, nodeLogs, ports } from "./collector-pod";
import { strictProblems } from "./strict";

function* collectorProblems(process: Process): Iterable<Problem> {
  const { config, pods } = process;
  // The collector merges several configurations, so one alone proves nothing.
  if (!config || argsOf(process).filter((arg) => /^--(config|set)\b/.test(String(arg))).length > 1) return;
  if (config.error)
    return yield error(config.owner, `${config.key} is not valid YAML: ${config.error}.`, "Correct its syntax.");
  for (const { message, fix } of [
    ...wiring(config.value),
    ...processorLimits(config.value),
    ...distribution(process),
    ...ports(process),
    ...nodeLogs(process),
  ])
    yield error(pods.owner, `The collector's ${message}.`, fix);
  for (const [id, { directory }] of started(config.value, "extensions"))
    if (typeOf(id) === "file_storage")
      yield* diskProblems(process, [
        { field: `${id}.directory`, path: directory ?? "/var/lib/otelcol/file_storage", mounted: true },
      ]);
}

/** The programs accept the configuration that the charts give them. Helm passes it through unread. */
export const configs: Check = {
  name: "configs",
  *run({ stack }) {
    yield* strictProblems(stack);
    for (const process of stack.processes("collector")) yield* collectorProblems(process);
    for (const { config } of stack.processes("alloy"))
      if (config)
        for (const { message, fix } of alloyMismatches(config.text))
          yield error(config.owner, `Alloy's ${config.key} ${message}.`, fix);
  },
};
