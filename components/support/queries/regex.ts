import { fail } from "./syntax";

const TOKEN =
  /\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\(\?(?:P?<\w+>|[imsU-]+[:)]|:)?|\{\d+(?:,\d*)?\}|./gs;

/** One token of RE2 as JavaScript writes it: exact in its structure, and in whether it can match nothing. */
function translate(token: string): string {
  if (token.startsWith("\\Q")) return /^\\Q(\\E)?$/.test(token) ? "" : "x";
  if (token === "(?") throw new SyntaxError("RE2 has no lookahead, lookbehind or such a group");
  if (token.startsWith("(?")) return token.endsWith(")") ? "" : "(?:";
  if (token === "\\A") return "^";
  if (token === "\\z") return "$";
  if (/^\\[pPx]\{/.test(token)) return "x";
  if (/^\\[1-9ceghiklmoquyCE-OQRTUVXYZ]$/.test(token) && token !== "\\C") throw new SyntaxError(`RE2 has no ${token}`);
  if (/^\{\d/.test(token) && token.match(/\d+/g)?.some((count) => Number(count) > 1000))
    throw new SyntaxError("RE2 repeats at most 1000 times");
  if (token.length > 1 && token.startsWith("["))
    return /\[:|\\[pPx]\{/.test(token) ? "x" : token.replace(/^(\[\^?)\]/, "$1\\]");
  return token;
}

/** Fails unless Go accepts the pattern. Returns whether it matches an empty value as a whole. */
export function checkRegex(pattern: string): boolean {
  try {
    // Go, unlike JavaScript, lets an anchor repeat.
    const source = pattern.replace(TOKEN, (token) => translate(token).replace(/^(\^|\$|\\[bB])$/, "(?:$1)"));
    return new RegExp(source).test("");
  } catch (cause) {
    return fail(`the regular expression \`${pattern}\` is invalid (${(cause as Error).message.split(": ").at(-1)})`);
  }
}

/** Whether a label matcher also matches where the label is absent. */
export function matchesEmpty(operator: string, value: string): boolean {
  return (operator.endsWith("~") ? checkRegex(value) : value === "") !== operator.startsWith("!");
}

export const EMPTY_SELECTOR = 'needs a matcher that an empty value does not satisfy, such as =~".+"';
