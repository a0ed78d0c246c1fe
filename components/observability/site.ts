import type * as pulumi from "@pulumi/pulumi";
import type { HelmArgs } from "../release";
import type { Size } from "../sizes";
import type { Duration } from "../support/duration";
import type { AlertOptions } from "./alerting/options";
import type { GrafanaOptions } from "./grafana/options";
import type { MetricsOptions } from "./metrics/options";
import type { NotificationOptions } from "./notifications/options";
import type { LogFilterOptions } from "./collectors/logs/filter-options";
import type { TracePipelineOptions } from "./collectors/traces/options";
import type { LokiOptions } from "./logs/options";
import type { InstallOptions, Switch } from "./parts";
import type { TempoOptions } from "./traces/options";

export type LogsOptions = Switch & LokiOptions & LogFilterOptions;
export type TracesOptions = Switch & TempoOptions & TracePipelineOptions;

/** Where the stack runs and what was asked of it, as each of its parts sees it. */
export interface Site extends HelmArgs {
  size: Size;
  /** The `env` label of logs, and of the metrics and alerts that leave Prometheus. */
  environment: string;
  /** The class of every volume claim. */
  storageClass: pulumi.Input<string>;
  /** Whether any pod can run on Fargate. */
  fargate: boolean;
  /** @default true */
  eks?: boolean;
  install?: InstallOptions;
  retention: Record<"metrics" | "logs" | "traces", Duration>;
  metrics: Switch & MetricsOptions;
  logs: LogsOptions;
  traces: TracesOptions;
  alerts: AlertOptions;
  notifications: NotificationOptions;
  grafana: GrafanaOptions;
}
