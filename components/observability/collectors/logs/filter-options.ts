/** In the order of OpenTelemetry's severity numbers, four to a level. */
export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Drops the lines that meet all of its conditions. It needs at least one. */
export interface DropRule {
  /** A namespace, in which `*` is any run of characters and `?` is one. */
  namespace?: string;
  /** Exactly this level, or one of these. A line with no level never matches. */
  level?: LogLevel | LogLevel[];
  /** An RE2 expression, looked for anywhere in the line before it is masked. */
  pattern?: string;
}

/** What is masked or dropped before logs are stored. */
export interface LogFilterOptions {
  /**
   * RE2 expressions whose matches are masked too.
   * @default []
   * @example ["\\b\\d{3}-\\d{2}-\\d{4}\\b"]
   */
  mask?: string[];
  /**
   * Whether passwords, tokens, keys and card numbers are masked.
   * @default true
   */
  maskDefaults?: boolean;
  /**
   * A line that matches any of these rules is not stored.
   * @default []
   * @example [{ namespace: "preview-*", level: "debug" }, { pattern: "GET /healthz" }]
   */
  drop?: DropRule[];
}
