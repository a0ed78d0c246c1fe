// Whether any value can meet several conditions at once. In doubt, one can.
import { matchesWhole, regexProblem } from "../regex";
import type { Matcher } from "../selectors";

export type Condition = Pick<Matcher, "operator" | "value">;

/** A character that no pattern names, so only a wildcard matches it. */
export const ANY = "\u0001";
const MOST_CHOICES = 200;

export const isPattern = ({ operator }: Condition): boolean => operator.endsWith("~");
export const isPositive = ({ operator }: Condition): boolean => operator.startsWith("=");

export const negated = ({ operator, value }: Condition): Condition => ({
  operator: { "=": "!=", "!=": "=", "=~": "!~" }[operator] ?? "=~",
  value,
});

/** A pattern that Go refuses is reported elsewhere, and excludes nothing here. */
export function meets(text: string, condition: Condition): boolean {
  const { value } = condition;
  if (isPattern(condition) && regexProblem(value)) return true;
  return (isPattern(condition) ? matchesWhole(value, text) : text === value) === isPositive(condition);
}

export const written = ({ label, operator, value }: Matcher): string => `${label}${operator}${JSON.stringify(value)}`;

function expand(pattern: string): string[] | undefined {
  const tokens = pattern.replace(/^\^|(?<!\\)\$$/g, "").match(/\.[*+]|\(\?:|\\.|[^]/g) ?? [];
  let at = 0;
  const choices = (): string[] | undefined => {
    const done: string[] = [];
    let texts = [""];
    for (let token = tokens[at++]; token !== undefined && token !== ")"; token = tokens[at++]) {
      if (token === "|") {
        done.push(...texts);
        texts = [""];
        continue;
      }
      let ends: string[] | undefined;
      if (token.startsWith("(")) ends = choices();
      else if (token === ".*") ends = [ANY, ""];
      else if (token === ".+") ends = [ANY];
      else if (/^(\\\W|[^\\.*+?[\]{}^$])$/.test(token)) ends = [token.slice(-1)];
      if (!ends || texts.length * ends.length > MOST_CHOICES) return undefined;
      if (tokens[at] === "?" && ++at) ends.push("");
      texts = texts.flatMap((text) => ends.map((end) => text + end));
    }
    return [...done, ...texts];
  };
  return choices();
}

const expanded = new Map<string, string[] | undefined>();

/** The texts that a condition names, with `ANY` for one character or more. Undefined for a pattern beyond such lists. */
export function textsOf(condition: Condition): string[] | undefined {
  const { value } = condition;
  if (!isPattern(condition)) return [value];
  if (!expanded.has(value)) expanded.set(value, expand(value));
  return expanded.get(value);
}

const isExact = (text: string): boolean => !text.includes(ANY);

/** Every value that meets the conditions, if they allow only a few. */
export function valuesOf(conditions: Condition[]): string[] | undefined {
  for (const condition of conditions) {
    const texts = isPositive(condition) ? textsOf(condition) : undefined;
    if (texts?.every(isExact)) return texts.filter((text) => conditions.every((one) => meets(text, one)));
  }
  return undefined;
}

/** Whether some value that a text with wildcards stands for may meet a condition. */
function mayMeet(text: string, condition: Condition): boolean {
  if (isExact(text)) return meets(text, condition);
  const others = textsOf(condition);
  if (!others) return true;
  if (!isPositive(condition)) return meets(text, condition);
  const parts = text.split(ANY);
  return others.some((other) => {
    const theirs = other.split(ANY);
    const agree = (a = "", b = "", side: "startsWith" | "endsWith"): boolean => a[side](b) || b[side](a);
    return agree(parts[0], theirs[0], "startsWith") && agree(parts.at(-1), theirs.at(-1), "endsWith");
  });
}

export function canHold(conditions: Condition[]): boolean {
  if (conditions.some((one) => isPattern(one) && regexProblem(one.value))) return true;
  const fixed = conditions.find(({ operator }) => operator === "=");
  if (fixed) return conditions.every((one) => meets(fixed.value, one));
  const opposite = (a: Condition, b: Condition): boolean => a.value === b.value && negated(a).operator === b.operator;
  if (conditions.some((a) => conditions.some((b) => opposite(a, b)))) return false;
  const lists = conditions.filter(isPositive).map(textsOf);
  return [[ANY, ""], ...lists].every(
    (texts) => texts?.some((text) => conditions.every((condition) => mayMeet(text, condition))) ?? true,
  );
}

const about = (label: string, matchers: Matcher[]): Matcher[] => matchers.filter((one) => one.label === label);

/** Matchers on one label that no value meets together, if there are any. */
export function contradiction(matchers: Matcher[]): Matcher[] | undefined {
  return matchers
    .map(({ label }) => about(label, matchers))
    .find((group) => (group.length > 1 || group[0]?.operator === "!~") && !canHold(group));
}

/** Whether all that meets the first matchers surely meets the second. */
export const implies = (given: Matcher[], wanted: Matcher[]): boolean =>
  wanted.every((one) => !canHold([...about(one.label, given), negated(one)]));

/** The matchers once for each value that they allow, of every label that may have only a few. */
export function casesOf(matchers: Matcher[]): Matcher[][] {
  let cases = [matchers];
  for (const label of new Set(matchers.map((one) => one.label))) {
    const values = valuesOf(about(label, matchers)) ?? [];
    if (values.length < 2 || cases.length * values.length > MOST_CHOICES) continue;
    cases = cases.flatMap((known) => values.map((value) => [...known, { label, operator: "=", value }]));
  }
  return cases;
}

/** A condition that is written in another syntax than the one that reads it: a clause, and the fix. */
export function slipIn(condition: Condition): [fault: string, fix: string] | undefined {
  const { operator, value } = condition;
  if (/^[\w/-]*[a-zA-Z\d]$/.test(value)) return undefined;
  if (/^(["']).*\1$/.test(value)) return ["has quotes that count as part of the value", "Remove the inner quotes."];
  if (/\w\n$|\)\n$|\*\n$/.test(value))
    return [
      "ends in a line break, which counts as part of the value",
      "Write it on one line, or start its block with |-.",
    ];
  if (!isPattern(condition))
    return /\.[*+]|^\*$|^[\w-]+[-_]\*$|^\(?[\w.-]+(\|[\w.-]+)+\)?$|^\d\.\.$|^~|^\^.*\$$|\[0-9\]|\\d/.test(value)
      ? ["compares with that very text, not with a pattern", `Match a regular expression, with ${operator[0]}~.`]
      : undefined;
  if (/(^|\|)\^?[\w-]*(\w[-_]|[a-z]{3}|\d)\*($|\|)|\\\.\*$/.test(value))
    return ["has a * that only repeats the character before it", "Write .* for any text."];
  if (/[\w*)]\s\|\s*\w|[\w*)]\|\s+\w/.test(value))
    return ["has spaces beside a |, which count as part of the value", "Remove them."];
  if (
    /^\[[a-z][\w-]{2,}([|,] ?[a-z][\w-]{2,})+\]$|^\(?[a-z][\w-]+(\.\*)?(, ?[a-z][\w-]+(\.\*)?)+\)?$/i.test(value) &&
    !/\b\w-\w\b/.test(value)
  )
    return ["is a list, and not a pattern for any one of its items", "Write a|b."];
  if (/^\(?!\(?\w/.test(value))
    return ["starts with a !, which negates nothing", "Use the opposite operator or action."];
  if (/^\^?\(?([\w-]+[-_]\|)*[\w-]*[a-z\d][-_]\)?$|\)[-_]$/.test(value))
    return ["must match the whole value, not only its start", "End it with .* to match a prefix."];
  return undefined;
}

/** A reference in a replacement that Go fills with nothing: a clause, and the fix. */
export function missingGroup(pattern: string, replacement: string): [fault: string, fix: string] | undefined {
  const groups = pattern.replace(/\\.|\[[^\]]*\]/g, "").match(/\((?!\?)|\(\?P?</g)?.length ?? 0;
  if (groups > 0 && /\$\$\{?\d/.test(replacement))
    return ["has $$, which gives a dollar sign and not a group", "Write a single $."];
  for (const [whole, name = ""] of replacement.replaceAll("$$", "").matchAll(/\$\{?(\d\w*)/g)) {
    const number = parseInt(name);
    if (String(number) !== name && !pattern.includes(`<${name}>`))
      return [`reads ${whole} as the name of a group, which is empty`, `Write \${${number}} in braces.`];
    if (number > groups)
      return [`uses $${number}, a group that the regex lacks`, "Put that part of the regex in parentheses."];
  }
  return undefined;
}
