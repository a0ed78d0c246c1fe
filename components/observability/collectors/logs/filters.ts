import type { Values } from "../../../support/values";
import type { Site } from "../../site";
import { dropProcessor } from "./drop";
import { maskProcessor } from "./mask";

/** The processors that drop and mask lines, in pipeline order. They need a line's namespace and level. */
export function logFilters({ logs: { drop = [], mask = [], maskDefaults = true } }: Site): Record<string, Values> {
  return {
    ...(drop.length > 0 && { "filter/drop": dropProcessor(drop) }),
    ...((maskDefaults || mask.length > 0) && { "transform/mask": maskProcessor(maskDefaults, mask) }),
  };
}
