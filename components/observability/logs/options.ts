import type { LogsMode } from "../../sizes";

/** How logs are stored. */
export interface LokiOptions {
  /** @default "distributed" for size `large`, else "monolithic" */
  mode?: LogsMode;
}
