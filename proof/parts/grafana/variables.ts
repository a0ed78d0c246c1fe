import { VARIABLE as STAND_IN } from "../../../lib/queries/meaning/context";
import type { Values } from "../../../lib/values";
import { listOf, read } from "../../../lib/tree";
import { type Language, problemIn } from "../../part-api/check/languages";

export type Variables = Map<string, Values>;

const VARIABLE = /\$\{(\w+)[^}]*\}|\$(\w+)|\[\[(\w+)(?::\w+)?\]\]/g;
const STRING = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`)/;
/** Outside a string a variable can stand for any part of a query. */
const STAND_INS = ["5m", "x", "1", "sum", "rate", 'x="x"', '|= "x"', ">", ""];
const MOST_TRIES = 800;

function fill(text: string, valueOf: (name: string) => string | undefined): string {
  return text.replace(VARIABLE, (whole, a?: string, b?: string, c?: string) => valueOf(a ?? b ?? c ?? "") ?? whole);
}

export function variableIn(text: string): string | undefined {
  return [...text.matchAll(VARIABLE)][0]?.slice(1).find(Boolean);
}

function builtIn(name: string): string | undefined {
  if (/^__(rate_interval|interval|range|auto|auto_interval\w*|dd_interval|dd_large_interval)$/.test(name)) return "5m";
  return /^__(\w+_m?s|from|to|org|user|dashboard|timezone)$/.test(name) ? "1" : undefined;
}

/** Where a variable stands for a number, for an offset, and for more matchers. */
const PLACES: [RegExp, string][] = [
  [/(?<=(?:[-+*/<>]|[=!<>]=|\b(?:topk|bottomk|\w*quantile\w*)\s*\()\s*)\$(\w+|\{\w+\})(?![\w$]|\s*[({[])/g, "NaN"],
  [/(?<=\boffset\s+)\$(\w+|\{\w+\})/g, "1h"],
  [/(?<=[{,]\s*)\$(\w+|\{\w+(:\w+)?\})(?=\s*\})/g, `${STAND_IN}!="${STAND_IN}"`],
];

const GROUPING = /\b(by|without)\s*\([^()]*\)/g;
const FUNCTION = /\$(\w+|\{\w+\})(?=\s*(\(|by\b|without\b))/g;
const METRIC = /(?<=(^|[(,])\s*[\w:]*)\$(\w+|\{\w+\})(?=[\w:]*\s*[{[])/g;

const currentOf = (variables: Variables, name: string): string =>
  String(listOf(read(variables.get(name), ["current", "value"]))[0] ?? "");

/** A query with stand-ins for its variables, if each is in a place whose meaning is known. */
export function withStandIns(text: string, variables: Variables): string | undefined {
  const isKnown = (name: string): boolean => variables.has(name) || builtIn(name) !== undefined;
  const rangeOf = (name: string): string => /^\d+[smhd]$/.exec(currentOf(variables, name))?.[0] ?? "1h";
  // A dashboard with no variables to choose from may be filled in by some other tool.
  const hasOwn = [...variables.values()].some(({ type }) => type !== "datasource");
  const isLeft = (name: string, literal: string): boolean =>
    !variables.has(name) && (/^\d/.test(name) || (hasOwn && /^[a-z]/.test(name) && literal === `"$${name}"`));
  const parts = text.split(STRING).map((part, index) => {
    if (index % 2) return fill(part, (name) => (isLeft(name, part) ? undefined : STAND_IN));
    if (!/[$[]/.test(part)) return part;
    const filled = (code: string, place: RegExp, valueOf: (name: string) => string | undefined): string =>
      code.replace(place, (one) => fill(one, (name) => (isKnown(name) ? valueOf(name) : undefined)));
    const ranged = filled(part, /(?<!\[)\[(?!\[\w+\]\](?!\]))(?:[^[\]]|\[\[\w+\]\])*\]/g, rangeOf);
    const placed = PLACES.reduce((code, [place, value]) => filled(code, place, () => value), ranged);
    const grouped = filled(placed, GROUPING, (name) =>
      /\ble\b/.test(JSON.stringify(variables.get(name))) ? `le, ${STAND_IN}` : STAND_IN,
    );
    return filled(
      filled(grouped, FUNCTION, (name) => /^\w+$/.exec(currentOf(variables, name))?.[0]),
      METRIC,
      () => STAND_IN,
    );
  });
  return parts.some((part, index) => index % 2 === 0 && variableIn(part)) ? undefined : parts.join("");
}

/** The variables that can hold several values, and that a matcher takes as one. */
export function takenAsOne(text: string, variables: Variables): string[] {
  return [...text.matchAll(/\w\s*!?=\s*"(\$\w+|\$\{\w+\})"/g)].flatMap(([, reference = ""]) => {
    const name = variableIn(reference) ?? "";
    const { multi, includeAll } = variables.get(name) ?? {};
    return multi === true || includeAll === true ? name : [];
  });
}

/** The fault of a query that stays whatever its variables hold. */
export function templatedProblem(language: Language, text: string, variables: Variables): string | undefined {
  const plain = withStandIns(text, variables);
  if (plain !== undefined && problemIn(language, plain) === undefined) return undefined;
  const parts = text.split(STRING);
  const open = new Set<string>();
  const attempt = (choice: (name: string) => string | undefined): string | undefined => {
    const inString = (name: string): string | undefined => (variables.has(name) || builtIn(name) ? "x" : undefined);
    const inCode = (name: string): string | undefined => {
      if (!variables.has(name)) return builtIn(name);
      open.add(name);
      return choice(name);
    };
    return problemIn(language, parts.map((part, index) => fill(part, index % 2 ? inString : inCode)).join(""));
  };
  const problem = attempt((name) => currentOf(variables, name) || "5m");
  if (problem === undefined || open.size === 0) return problem;
  const names = [...open];
  const tries = STAND_INS.length ** names.length;
  for (let count = 0; count < Math.min(tries, MOST_TRIES); count++) {
    const digit = (name: string): number =>
      Math.floor(count / STAND_INS.length ** names.indexOf(name)) % STAND_INS.length;
    if (attempt((name) => STAND_INS[digit(name)]) === undefined) return undefined;
  }
  return tries > MOST_TRIES ? undefined : problem;
}
