import type { Duration } from "../../support/duration";
import type { AlertTuning, Recording, Severity } from "./rules";

export interface OwnAlert {
  /** With the name of a shipped alert, it replaces that one. */
  alert: string;
  /** PromQL. */
  expr: string;
  /** @default it fires at once */
  for?: Duration;
  /** @default "warning" */
  severity?: Severity;
  /**
   * @default the alert's name
   * @example "The queue {{ $labels.queue }} is long."
   */
  summary?: string;
  /** @default the summary */
  description?: string;
  labels?: Record<string, string>;
  /** @default NAME.md under `runbookBaseUrl` */
  runbookUrl?: string;
}

export interface AlertOptions extends AlertTuning {
  /**
   * Your own alerts and recording rules, evaluated in this order.
   * @default none
   * @example [{ alert: "QueueLong", expr: "queue_length > 1000", for: "10m" }]
   */
  rules?: (OwnAlert | Recording)[];
}
