import { escapeRegex } from "../../../../lib/escape";
import type { Values } from "../../../../lib/values";
import { JSON_LAYOUTS, type JsonLayout } from "../formats/json-layouts";
import { LEVEL_WORDS, LOG_LEVELS, OTHER_NAMES } from "../formats/level-names";
import { anyOf } from "../formats/stack-traces";
import { ACCESS_LOG, type Layout, TEXT_LAYOUTS } from "../formats/text-layouts";
import { COLOUR_CODE, inNamespaces, logGroup, matches, ottlString, replace } from "../shared/ottl";
import type { OwnFormat } from "./options";

const re = String.raw;

/** OpenTelemetry gives each level four numbers, from 1. */
const STEP = 4;

// OTTL has no constant maps, and a comparison for each name is slow. So the names lie in rows of one width, after an
// empty one, and the position of a name gives its level.
const ROWS = LOG_LEVELS.map((level) => `,${[...LEVEL_WORDS[level], ...OTHER_NAMES[level]].join(",")},`);
const WIDTH = Math.max(...ROWS.map(({ length }) => length));
const NAMES = ["", ...ROWS].map((row) => row.padEnd(WIDTH, "_")).join("");

const BODY = "log.body";
const LINE = 'log.cache["line"]';
const LEVEL = 'log.cache["level"]';
const JSON_TREE = 'log.cache["json"]';
const NO_LEVEL = "log.severity_number == 0";
const UNDECIDED = `${LEVEL} == nil`;
const IS_JSON = `HasPrefix(${BODY}, "{")`;

/** Sets the severity from a name. One that is unknown leaves it at 0. */
function severityFrom(name: string): string[] {
  const row = `Index("${NAMES}", Concat([",", ToLowerCase(${name}), ","], "")) / ${WIDTH}`;
  return [
    `set(log.severity_number, ${row} * ${STEP} - ${STEP - 1}) where ${name} != nil`,
    "set(log.severity_number, 0) where log.severity_number < 0",
  ];
}

/** What follows a word, such as a bracket or the digit of DEBUG2, is not part of the name. */
const FROM_FOUND = [
  `${replace(LEVEL, "^([A-Za-z]+)[^A-Za-z](?s:.*)", "$1")} where ${LEVEL} != nil`,
  ...severityFrom(LEVEL),
];

const PLAIN_LINE = [`set(${LINE}, ${BODY})`, `${replace(LINE, COLOUR_CODE, "")} where ${matches(LINE, "\x1b")}`];

function byLayout({ pattern, level }: Pick<Layout, "pattern" | "level">, when = UNDECIDED): string {
  if (level === undefined)
    return `merge_maps(log.cache, ExtractPatterns(${LINE}, ${ottlString(pattern)}), "upsert") where ${when}`;
  return `set(${LEVEL}, "${level ?? "none"}") where ${when} and ${matches(LINE, pattern)}`;
}

function byKey({ path, level }: Pick<JsonLayout, "path" | "level">): string {
  const at = (depth: number): string =>
    JSON_TREE +
    path
      .slice(0, depth)
      .map((key) => `[${ottlString(key)}]`)
      .join("");
  const value = at(path.length);
  const exists = [...path.slice(1).map((_, index) => `IsMap(${at(index + 1)})`), `${value} != nil`].join(" and ");
  return `set(${LEVEL}, ${level ? `"${level}"` : `String(${value})`}) where ${UNDECIDED} and ${exists}`;
}

/** Broken JSON is no fault of the collector's. */
const silently = (group: Values): Values => ({ ...group, error_mode: "silent" });
const PARSE = `set(${JSON_TREE}, ParseJSON(${BODY})) where ${IS_JSON}`;

function ownFormat({ namespace, field, pattern, names = {} }: OwnFormat): Values {
  const paths = field === undefined ? [] : [[field], ...(field.includes(".") ? [field.split(".")] : [])];
  const inText = pattern ?? re`(?:^|\s)${escapeRegex(field ?? "")}="?(?P<level>[\w.-]+)`;
  const renamed = Object.entries(names).map(
    ([name, level]) => `set(log.cache["named"], "${level}") where ${LEVEL} == ${ottlString(name)}`,
  );
  return silently(
    logGroup(namespace ? `${NO_LEVEL} and ${inNamespaces([namespace])}` : NO_LEVEL, [
      ...(paths.length > 0 ? [PARSE, ...paths.map((path) => byKey({ path }))] : []),
      ...PLAIN_LINE,
      byLayout({ pattern: inText }, pattern ? UNDECIDED : `not ${IS_JSON}`),
      ...renamed,
      `set(${LEVEL}, log.cache["named"]) where log.cache["named"] != nil`,
      ...FROM_FOUND,
    ]),
  );
}

/** Most lines are at info, with the level first or straight after the time. That is known without capturing anything. */
const PLAINLY_INFO = [
  ...['{"level":30,', '{"level":"info"'].map((start) => `HasPrefix(${BODY}, ${ottlString(start)})`),
  matches(
    BODY,
    re`^(?:\{"(?:ts|time|timestamp)":"[\w:.+-]+","level":"(?:info|INFO)"|t(?:s|ime)="?[\w:.+-]+"? level=(?:info|INFO) |\d[\d:.,TZ+ -]+(?:\[[\w-]+\] +)?INFO )`,
  ),
].join(" or ");

/** Up to the first inner object, every key is the line's own. That spares most lines the parser. */
const EARLY_LEVEL = re`^\{[^{]*?"level" ?: ?"?(?P<level>\w+)`;

function jsonGroups(): Values[] {
  const keys = new Set(JSON_LAYOUTS.map(({ path }) => `"${path.at(-1) === "name" ? "level" : path.at(-1)}"`));
  const hasKey = [...keys].map((key) => matches(BODY, escapeRegex(key))).join(" or ");
  return [
    logGroup(`${NO_LEVEL} and ${IS_JSON}`, [
      `set(log.cache, ExtractPatterns(${BODY}, ${ottlString(EARLY_LEVEL)}))`,
      ...FROM_FOUND,
    ]),
    silently(
      logGroup(`${NO_LEVEL} and ${IS_JSON} and (${hasKey})`, [PARSE, ...JSON_LAYOUTS.map(byKey), ...FROM_FOUND]),
    ),
  ];
}

function textGroup(): Values {
  const layouts: Pick<Layout, "pattern" | "level">[] = [
    { pattern: `^${anyOf("heads")}`, level: "error" },
    ...TEXT_LAYOUTS,
  ];
  return logGroup(
    `${NO_LEVEL} and not HasPrefix(${BODY}, ${ottlString('{"')}) and not ${matches(BODY, ACCESS_LOG.pattern)}`,
    [
      ...PLAIN_LINE,
      ...layouts.map((layout) => byLayout(layout)),
      byLayout({ pattern: anyOf("frames"), level: "error" }, `${UNDECIDED} and ${matches(LINE, "\n")}`),
      ...FROM_FOUND,
    ],
  );
}

/** For OTLP records: a level that the sender names without giving its number. */
export const declaredLevel = (): Values[] =>
  ["log.severity_text", 'log.attributes["level"]'].map((name) =>
    logGroup(`${NO_LEVEL} and IsString(${name})`, severityFrom(name)),
  );

/** Of all that a record holds, only an attribute can be named `level` in Loki. */
function levelAttribute(): Values[] {
  const names = LOG_LEVELS.map((level) => level.padEnd(5)).join("");
  const name = `TrimSuffix(Substring("${names}", (log.severity_number - 1) / ${STEP} * 5, 5), " ")`;
  const info = "log.severity_number == SEVERITY_NUMBER_INFO";
  const other = `not (${info}) and log.severity_number > 0 and log.severity_number <= ${STEP * LOG_LEVELS.length}`;
  const set = (value: string): string[] => [`set(log.attributes["level"], ${value})`];
  return [logGroup(info, set('"info"')), logGroup(other, set(name))];
}

/** Reads a line's level, unless its record has one. Each way sees only the lines that still have none. */
export const readLevel = (own: OwnFormat[] = []): Values[] => [
  ...own.map(ownFormat),
  logGroup(`${NO_LEVEL} and (${PLAINLY_INFO})`, ["set(log.severity_number, SEVERITY_NUMBER_INFO)"]),
  ...jsonGroups(),
  textGroup(),
  ...levelAttribute(),
];
