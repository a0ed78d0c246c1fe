import type { Values } from "../../../../lib/values";
import { LOG_LEVELS, type LogLevel } from "../formats/level-names";
import { inNamespaces, ottlString } from "../shared/ottl";
import type { DropRule } from "./options";

function hasLevel(level: LogLevel): string {
  const lowest = LOG_LEVELS.indexOf(level) * 4 + 1;
  return `(log.severity_number >= ${lowest} and log.severity_number <= ${lowest + 3})`;
}

function condition({ namespace, level = [], pattern }: DropRule): string {
  const levels = [level].flat();
  const parts = [
    levels.length > 0 && `(${levels.map(hasLevel).join(" or ")})`,
    namespace && inNamespaces([namespace]),
    pattern && `IsMatch(log.body, ${ottlString(pattern)})`,
  ].filter(Boolean);
  return parts.join(" and ");
}

/** A filter processor that drops the lines that match any rule. */
export function dropProcessor(rules: DropRule[]): Values {
  return { error_mode: "ignore", log_conditions: [{ context: "log", conditions: rules.map(condition) }] };
}
