// Alertmanager's matchers, as its routes and inhibitions write them.
import { matchesWhole, regexProblem } from "./regex";

export interface AlertMatcher {
  name: string;
  operator: "=" | "!=" | "=~" | "!~";
  value: string;
}

const MATCHER = /^\s*("(?:\\.|[^"\\])+"|[^\s{}!=~,\\"'`]+)\s*(=~|!~|!=|=)\s*(.*?)\s*$/s;
const VALUE = /^("(\\.|[^"\\])*"|(\\.|[^"])*)$/s;

/** Any other backslash stays, so that a pattern need not double it. */
const unquoted = (text: string): string =>
  text.replace(/^"(.*)"$/s, "$1").replace(/\\([\\"n])/g, (_, code: string) => (code === "n" ? "\n" : code));

/** The matchers of one entry, such as `severity=~"a|b"` or `{a="1", b="2"}`. Undefined if it is none. */
export function parseMatchers(text: string): AlertMatcher[] | undefined {
  const list = /^\s*\{/.test(text) ? text.replace(/^\s*\{|\}\s*$/g, "") : text;
  const matchers: AlertMatcher[] = [];
  for (const entry of list.match(/(?:"(?:\\.|[^"\\])*"|[^,])+/g) ?? []) {
    if (entry.trim() === "") continue;
    const [, name, operator, value = ""] = MATCHER.exec(entry) ?? [];
    if (!name || !VALUE.test(value)) return undefined;
    matchers.push({ name: unquoted(name), operator: operator as AlertMatcher["operator"], value: unquoted(value) });
  }
  return matchers;
}

/** A missing label counts as empty. A pattern that Go refuses holds for nothing. */
export function holds({ name, operator, value }: AlertMatcher, labels: Record<string, string | undefined>): boolean {
  const actual = (Object.hasOwn(labels, name) && labels[name]) || "";
  if (!operator.endsWith("~")) return (actual === value) === (operator === "=");
  return regexProblem(value) === undefined && matchesWhole(value, actual) === (operator === "=~");
}
