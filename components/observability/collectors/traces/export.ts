import { mergeValues, type Values } from "../../../../lib/values";
import { asVariables, otlpClient, otlpType, secretsOf } from "../shared/destinations";
import type { TraceExport } from "./options";

const prefixOf = (index: number): string => `TRACE_EXPORT_${index}`;

/** The container's variables that the exporters refer to. */
export const exportVariables = (exports: TraceExport[]): Values[] =>
  exports.flatMap((target, index) => asVariables(secretsOf(target, prefixOf(index))));

/** The exporters to the user's own endpoints, by id. */
export function userExporters(exports: TraceExport[], delivery: Values): Record<string, Values> {
  return Object.fromEntries(
    exports.map((target, index) => [
      `${otlpType(target)}/export-${target.name}`,
      mergeValues(otlpClient(target, "traces", prefixOf(index)), delivery),
    ]),
  );
}
