import type { LogsMode, LokiLimits } from "../../sizes";
import type { Duration } from "../../support/duration";

/** How long the streams that a selector matches are kept, in place of their tenant's period. */
export interface LogRetentionRule {
  /**
   * A stream selector on index labels: `namespace`, `app`, `container`, `service_name` and `env`.
   * @example '{namespace="audit"}'
   */
  selector: string;
  /** At least `1d`. */
  period: Duration;
}

/** Namespaces whose logs are stored, limited and queried apart from the rest. */
export interface LogTenant {
  /** Lower-case letters, digits and `-`. Stored logs stay under the name they were written with. */
  name: string;
  /**
   * Names, in which `*` and `?` are wildcards.
   * @example ["shop", "shop-*"]
   */
  namespaces: string[];
  /** @default the stack's log retention */
  retention?: Duration;
  /** Tried before the stack's rules. */
  retentionRules?: LogRetentionRule[];
  /** @default the stack's limits */
  limits?: Partial<LokiLimits>;
}

interface LogRule {
  name: string;
  /** A LogQL metric query. */
  expr: string;
  labels?: Record<string, string>;
  /** @default the tenant of the `namespace="…"` in the query, or else every tenant, each on its own logs */
  tenant?: string;
}

export type LogRecordingRule = LogRule;

export interface LogAlert extends LogRule {
  /** @default it fires at once */
  for?: Duration;
  /** @default "warning" */
  severity?: "critical" | "warning" | "info";
  /**
   * @default the alert's name
   * @example "Payments fail in {{ $labels.namespace }}"
   */
  summary?: string;
  description?: string;
  runbookUrl?: string;
}

/** How logs are stored. */
export interface LokiOptions {
  /** @default "distributed" for size `large`, else "monolithic" */
  mode?: LogsMode;
  /**
   * What each tenant may send and ask.
   * @default those of the stack's size
   * @example { ingestionRateMiB: 20 }
   */
  limits?: Partial<LokiLimits>;
  /**
   * A namespace goes to the first tenant that matches it, and to `default` if none does.
   * @example [{ name: "shop", namespaces: ["shop-*"], retention: "14d" }]
   */
  tenants?: LogTenant[];
  /**
   * They hold in every tenant, and the first that matches a stream wins.
   * @example [{ selector: '{namespace="kube-system"}', period: "7d" }]
   */
  retentionRules?: LogRetentionRule[];
  /**
   * One with the name of a shipped alert replaces it.
   * @example [{ name: "PaymentsDeclined", expr: 'sum(rate({app="pay"} |= "declined" [5m])) > 1', for: "5m" }]
   */
  alerts?: LogAlert[];
  /**
   * Their series go to every Prometheus replica.
   * @example [{ name: "app:log_lines:rate1m", expr: 'sum by (app) (rate({namespace="shop"}[1m]))' }]
   */
  recordingRules?: LogRecordingRule[];
}
