import { groupBy } from "../../../../lib/lists";
import { listOf } from "../../../../lib/tree";
import { andOthers } from "../../../../lib/wording";
import { type Check, error, warning } from "../../../part-api/check/rule";
import { type Command, commandsOf } from "../../../part-api/rendered/commands";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { componentFaults, keyFaults, rivalFaults } from "./keys";
import { PROGRAMS } from "./programs";
import { type Fault, syntaxFaults } from "./syntax";
import { Table } from "./table";
import { valueFaults } from "./values";
import { sdkVariableProblems, variableFaults } from "./variables";

function faultsOf(command: Command, stack: RenderedStack): Fault[] {
  const program = PROGRAMS.get(command.image);
  const [binary] = listOf(command.container.command);
  if (!program || !command.version || (binary && !program.binary.test(String(binary)))) return [];
  const table = new Table(program.name, command.version);
  const words = command.words.slice(binary ? 1 : 0);
  const name = table.hasCommand("") ? "" : (words.shift() ?? "");
  if (!table.hasCommand(name)) return [];
  return [
    ...syntaxFaults(table, name, program.parser, words),
    ...valueFaults(command, stack),
    ...keyFaults(command, table, stack),
    ...variableFaults(command, table, stack),
    ...rivalFaults(command, table),
    ...componentFaults(command, table, stack),
  ];
}

/**
 * Each program takes its flags, their values and the names inside them. Only the pinned versions are judged, and only
 * where no shell or other wrapper stands between.
 */
export const flags: Check = {
  name: "flags",
  *run({ stack }) {
    yield* sdkVariableProblems(stack);
    const found = commandsOf(stack).flatMap((command) =>
      faultsOf(command, stack).map((fault) => ({ ...fault, command })),
    );
    // A chart gives the same flags to each of a store's workloads.
    for (const group of groupBy(
      found,
      ({ command, cause }) => `${command.pods.owner.urn} ${command.image} ${cause}`,
    ).values()) {
      const [{ command, cause, fix, starts, absent }] = group;
      const others = andOthers(new Set(group.map((each) => each.command)).size);
      const message = `Its ${command.image} ${command.version} ${cause}${starts ? "" : ", so it does not start"}.${others}`;
      yield { ...(starts ? warning : error)(command.pods.owner, message, fix), absent };
    }
  },
};
