import type { Values } from "../../../../lib/values";
import { dropProcessor } from "./drop";
import { maskProcessor } from "./mask";
import type { LogPipelineSite } from "./options";

/** The processors that drop and mask lines, in pipeline order. They need a line's namespace and level. */
export function logFilters({ logs: { drop, mask, maskDefaults } }: LogPipelineSite): Record<string, Values> {
  return {
    ...(drop.length > 0 && { "filter/drop": dropProcessor(drop) }),
    ...((maskDefaults || mask.length > 0) && { "transform/mask": maskProcessor(maskDefaults, mask) }),
  };
}
