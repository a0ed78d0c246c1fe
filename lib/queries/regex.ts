import { RE2JS, RE2Set } from "re2js";
import { fail } from "./syntax";

/** Removes the names of groups, because Go lets two groups share a name and its JavaScript port does not. */
const withoutNames = (pattern: string): string =>
  pattern.replace(/\\.|\(\?P?<\w+>/gs, (token) => (token.startsWith("(") ? "(?:" : token));

/** Ignoring case makes no pattern invalid, and takes most of the time of parsing one. So another flag takes its place. */
const withoutFolding = (pattern: string): string => pattern.replace(/\(\?i(?=[):])/g, "(?s");

/** Words, simple classes, groups, choices and repeats mean the same to JavaScript, which compiles them far sooner. */
const PLAIN = /^(?:[\w ,;:/=@|.-]|\\[.dw/-]|\[[\w.-]+\]|\((?:\?:)?(?!\?)|\)(?![*+])|(?<![(|*+?]|^)[*+?])*$/;
/** More repeats than this could keep JavaScript's matcher busy for long. */
const MOST_REPEATS = 4;

function nativeOf(pattern: string): RegExp | undefined {
  if (!PLAIN.test(pattern) || pattern.split(/[*+?]/).length > MOST_REPEATS + 1) return undefined;
  try {
    // Alone first, since the anchors' own group would balance `a)(b`.
    return new RegExp(`^(?:${new RegExp(pattern).source})$`);
  } catch {
    return undefined;
  }
}

/** The patterns that have passed already. A stack repeats a few patterns many times. */
const accepted = new Set<string>();

/** Fails unless Go accepts the pattern. */
export function checkRegex(pattern: string): void {
  if (accepted.has(pattern)) return;
  try {
    // A set parses what is added to it, and leaves the slow compiling for later.
    if (!nativeOf(pattern)) new RE2Set().add(withoutFolding(withoutNames(pattern)));
    accepted.add(pattern);
  } catch (cause) {
    const { message } = cause as Error;
    const reason = /`\(\?<?[=!]/.test(message)
      ? "RE2 has no lookahead or lookbehind"
      : message
          .replace("error parsing regexp: ", "")
          .replace("invalid repeat count", "RE2 repeats at most 1000 times, nested repeats multiplied; $&");
    fail(`the regular expression \`${pattern}\` is invalid (${reason})`);
  }
}

/** Why Go refuses a pattern, as a clause. */
export function regexProblem(pattern: string): string | undefined {
  try {
    checkRegex(pattern);
    return undefined;
  } catch (fault) {
    return (fault as Error).message;
  }
}

function compile(pattern: string): (text: string) => boolean {
  checkRegex(pattern);
  const native = nativeOf(pattern);
  if (native) return (text) => native.test(text);
  const compiled = RE2JS.compile(withoutNames(pattern));
  return (text) => compiled.matches(text);
}

const matchers = new Map<string, (text: string) => boolean>();

/** Whether a pattern matches a text as a whole. Fails unless Go accepts it. */
export function matchesWhole(pattern: string, text: string): boolean {
  const matches = matchers.get(pattern) ?? compile(pattern);
  matchers.set(pattern, matches);
  return matches(text);
}

export const matchesEmptyText = (pattern: string): boolean => matchesWhole(pattern, "");

/** Whether a label matcher also matches where the label is absent. */
export function matchesEmpty(operator: string, value: string): boolean {
  return (operator.endsWith("~") ? matchesEmptyText(value) : value === "") !== operator.startsWith("!");
}

export const EMPTY_SELECTOR = 'needs a matcher that an empty value does not satisfy, such as =~".+"';
