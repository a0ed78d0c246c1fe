import { RE2JS } from "re2js";
import { fail } from "./syntax";

/** Go lets two groups share a name, which its JavaScript port refuses. */
const withoutNames = (pattern: string): string =>
  pattern.replace(/\\.|\(\?P?<\w+>/gs, (token) => (token.startsWith("(") ? "(?:" : token));

/** Fails unless Go accepts the pattern. Returns whether it matches an empty value as a whole. */
export function checkRegex(pattern: string): boolean {
  try {
    return RE2JS.compile(withoutNames(pattern)).matches("");
  } catch (cause) {
    const { message } = cause as Error;
    const reason = /`\(\?<?[=!]/.test(message)
      ? "RE2 has no lookahead or lookbehind"
      : message
          .replace("error parsing regexp: ", "")
          .replace("invalid repeat count", "RE2 repeats at most 1000 times, nested repeats multiplied; $&");
    return fail(`the regular expression \`${pattern}\` is invalid (${reason})`);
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

/** Whether a label matcher also matches where the label is absent. */
export function matchesEmpty(operator: string, value: string): boolean {
  return (operator.endsWith("~") ? checkRegex(value) : value === "") !== operator.startsWith("!");
}

export const EMPTY_SELECTOR = 'needs a matcher that an empty value does not satisfy, such as =~".+"';
