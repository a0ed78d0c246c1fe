/** In the order of OpenTelemetry's severity numbers, four to a level. */
export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Words that are a level wherever a level usually stands, in any letter case. */
export const LEVEL_WORDS: Record<LogLevel, string[]> = {
  trace: ["trace", "trac", "trce", "trc", "vrb", "silly", "finest", "finer"],
  debug: ["debug", "debu", "dbug", "dbg", "verbose", "fine"],
  info: ["info", "inf", "information", "informational", "notice"],
  warn: ["warn", "warning", "wrn"],
  error: ["error", "erro", "eror", "err", "severe", "fail", "dpanic"],
  fatal: ["fatal", "fata", "ftl", "critical", "crit", "crt", "panic", "pani", "alert", "emerg", "emergency"],
};

/** Names that count only where a layout or a field says that they are the level. The numbers are pino's and Monolog's. */
export const OTHER_NAMES: Record<LogLevel, string[]> = {
  trace: ["10", "t"],
  debug: ["20", "100", "d", ".", "-", "config"],
  info: ["30", "200", "250", "i", "*", "log", "note", "system", "success", "http"],
  warn: ["40", "300", "w", "#", "deprecated"],
  error: ["50", "400", "e", "exception"],
  fatal: ["60", "500", "550", "600", "f", "c", "parse"],
};
