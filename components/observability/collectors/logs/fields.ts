import type { Values } from "../../../../lib/values";
import { ottlString } from "../shared/ottl";

/** The values of `level`, in the order of OpenTelemetry's severities, each with its other names and pino's number. */
const LEVELS = {
  trace: ["10", "silly", "finest", "finer"],
  debug: ["20", "verbose", "fine", "dbg"],
  info: ["30", "information", "informational", "notice", "http"],
  warn: ["40", "warning"],
  error: ["50", "err", "severe", "exception", "dpanic"],
  fatal: ["60", "critical", "crit", "panic", "alert", "emerg", "emergency"],
};
const LEVEL_KEYS = ["level", "severity", "log.level", "lvl", "levelname", "log_level", "severity_text"];

/** OpenTelemetry gives each level four numbers, from 1. */
const STEP = 4;

// OTTL has no constant maps, and a comparison for each name is slow. So the names lie in rows of one width, after an
// empty one, and the position of a name gives its level.
const ROW = 80;
const NAMES = [[], ...Object.entries(LEVELS).map(([level, names]) => [level, ...names])]
  .map((names) => `,${names.join(",")},`.padEnd(ROW, "_"))
  .join("");
const rowOf = (name: string): string => `Index("${NAMES}", Concat([",", ToLowerCase(${name}), ","], "")) / ${ROW}`;

const NO_LEVEL = "log.severity_number == 0";
const IS_JSON = 'HasPrefix(log.body, "{")';
const contains = (text: string): string => `IsMatch(log.body, ${ottlString(text)})`;
const extract = (pattern: string): string => `set(log.cache, ExtractPatterns(log.body, ${ottlString(pattern)}))`;
const group = (condition: string, statements: string[]): Values => ({
  context: "log",
  conditions: [condition],
  statements,
});

/** Sets the severity from a name. One that is unknown leaves it at 0. */
const severityFrom = (name: string, where = `${name} != nil`): string[] => [
  `set(log.severity_number, ${rowOf(name)} * ${STEP} - ${STEP - 1}) where ${where}`,
  "set(log.severity_number, 0) where log.severity_number < 0",
];

const levelBy = (condition: string, pattern: string): Values =>
  group(`${NO_LEVEL} and ${condition}`, [extract(pattern), ...severityFrom('log.cache["level"]')]);

const KEY = `(?:${LEVEL_KEYS.join("|").replaceAll(".", "\\.")})`;

/** Most lines are at info, with the level first or straight after the time. That is known without capturing anything. */
const PLAINLY_INFO = [
  ...['{"level":30,', '{"level":"info"'].map((start) => `HasPrefix(log.body, ${ottlString(start)})`),
  contains(
    String.raw`^(?:\{"(?:ts|time|timestamp)":"[\w:.+-]+","level":"(?:info|INFO)"|t(?:s|ime)="?[\w:.+-]+"? level=(?:info|INFO) )`,
  ),
].join(" or ");

/** The cheap ways come first, and each later one sees only the lines that still have no level. */
function readLevel(): Values[] {
  const candidates = [...LEVEL_KEYS.map((key) => `log.cache["${key}"]`), 'log.cache["nested"]'];
  return [
    group(`${NO_LEVEL} and (${PLAINLY_INFO})`, ["set(log.severity_number, SEVERITY_NUMBER_INFO)"]),
    levelBy(`HasPrefix(log.body, ${ottlString('{"level":')})`, String.raw`^\{"level":"?(?P<level>\w+)`),
    // Up to the first inner object, every key is the line's own.
    levelBy(IS_JSON, String.raw`^\{[^{]*?"${KEY}": ?"?(?P<level>\w+)`),
    {
      ...group(`${NO_LEVEL} and ${IS_JSON} and (${["level", "severity", "lvl"].map(contains).join(" or ")})`, [
        "set(log.cache, ParseJSON(log.body))",
        'set(log.cache["nested"], log.cache["log"]["level"]) where IsMap(log.cache["log"])',
        `set(log.cache["name"], String(Coalesce([${candidates.join(", ")}])))`,
        ...severityFrom('log.cache["name"]'),
      ]),
      // Broken JSON is no fault of the collector's.
      error_mode: "silent",
    },
    // logfmt: quoted values are stepped over, so that a message that quotes a level does not count.
    levelBy(
      `(${["level=", "lvl=", "severity="].map(contains).join(" or ")}) and not ${IS_JSON}`,
      String.raw`^(?:[^\s"]+(?:"(?:[^"\\]|\\.)*")? +)*?${KEY}="?(?P<level>\w+)`,
    ),
    // Text, as logback, log4j and Python lay it out: a level in capitals among the first words.
    levelBy(
      `not ${IS_JSON}`,
      String.raw`^ ?(?:[^\s"]+[ \t]+){0,5}?\[?(?P<level>TRACE|DEBUG|INFO|WARN(?:ING)?|ERROR|SEVERE|FATAL|CRITICAL)[\s:\]]`,
    ),
    group(`${NO_LEVEL} and ${contains("\n")}`, [
      `set(log.severity_number, SEVERITY_NUMBER_ERROR) where IsMatch(log.body, ${ottlString(
        String.raw`^(?:Traceback \(most|panic: |fatal error: |Exception in thread |[\w.$]*(?:Error|Exception)\b.*\n\s+at )`,
      )})`,
    ]),
  ];
}

/** Patterns start after the key's first letter: Go finds a fixed start many times faster than a choice of two. */
function readIds(): Values {
  const value = (digits: number): string => String.raw`[_.]?[iI][dD]"?[:=] ?"?(?P<id>[0-9a-fA-F]{${digits}})\b`;
  const read = (field: string, pattern: string, digits: number, careful: string): string[] => [
    extract(pattern + value(digits)),
    // The slow way, for a line that may also name a parent's id.
    `${extract(String.raw`(?:^|[^\w.])(?:otel)?${careful}${value(digits)}`)} where ${contains("arent")}`,
    `set(log.${field}.string, log.cache["id"]) where log.cache["id"] != nil`,
  ];
  return group(`${contains("race")} and log.trace_id == TraceID(0x${"0".repeat(32)})`, [
    ...read("trace_id", "race", 32, "[tT]race"),
    ...read("span_id", "pan", 16, "[sS]pan"),
  ]);
}

/** For OTLP records: a level that the sender names without giving its number. */
export function declaredLevel(): Values[] {
  return ["log.severity_text", 'log.attributes["level"]'].map((name) =>
    group(`${NO_LEVEL} and IsString(${name})`, severityFrom(name)),
  );
}

/**
 * Statements that read the level and the trace and span ids from a line, unless its record has them. Loki names the ids
 * `trace_id` and `span_id` by itself, but only an attribute can be named `level`.
 */
export function readFields(): Values[] {
  const names = Object.keys(LEVELS)
    .map((level) => level.padEnd(5))
    .join("");
  const name = `TrimSuffix(Substring("${names}", (log.severity_number - 1) / ${STEP} * 5, 5), " ")`;
  const info = "log.severity_number == SEVERITY_NUMBER_INFO";
  const other = `not (${info}) and log.severity_number > 0 and log.severity_number <= ${STEP * Object.keys(LEVELS).length}`;
  const setLevel = (value: string): string[] => [`set(log.attributes["level"], ${value})`];
  return [...readLevel(), group(info, setLevel('"info"')), group(other, setLevel(name)), readIds()];
}
