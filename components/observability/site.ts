import type * as pulumi from "@pulumi/pulumi";
import type { HelmArgs } from "../release";
import type { Size } from "../sizes";
import type { LogFilterOptions } from "./collectors/logs/filter-options";
import type { TracePipelineOptions } from "./collectors/traces/options";
import type { LokiOptions } from "./logs/options";
import type { TempoOptions } from "./traces/options";

export type LogsOptions = LokiOptions & LogFilterOptions;
export type TracesOptions = TempoOptions & TracePipelineOptions;

/** Where the stack runs and what was asked of it, as each of its parts sees it. */
export interface Site extends HelmArgs {
  size: Size;
  /** The `env` label of logs, and of the metrics and alerts that leave Prometheus. */
  environment: string;
  /** The class of every volume claim. */
  storageClass: pulumi.Input<string>;
  logs: LogsOptions;
  traces: TracesOptions;
}
