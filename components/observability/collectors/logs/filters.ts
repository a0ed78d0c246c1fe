import type { Values } from "../../../../lib/values";
import { attributeMasks, lineMasks } from "../masks/processors";
import { dropProcessor } from "./drop";
import type { LogPipelineSite } from "./options";

/**
 * The processors that drop and mask lines, in pipeline order. They need a line's namespace and level. A container's
 * line has no attribute but its level.
 */
export function logFilters({ logs }: LogPipelineSite, hasAttributes: boolean): Record<string, Values> {
  return {
    ...(logs.drop.length > 0 && { "filter/drop": dropProcessor(logs.drop) }),
    ...lineMasks(logs),
    ...(hasAttributes && attributeMasks(logs)),
  };
}
