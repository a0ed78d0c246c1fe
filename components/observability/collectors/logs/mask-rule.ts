import { ottlString } from "../shared/ottl";

export const MASK = "[REDACTED]";

/** One kind of secret. `text` is the OTTL path of the string to work on. */
export interface MaskRule {
  /** Conditions of which one holds if the text may have such a secret. They run on every line, so must be cheap. */
  guards(text: string): string[];
  statements(text: string): string[];
}

/** OTTL runs a pattern that is only a literal as a substring search, and Go skips ahead to a literal prefix. */
export const matches = (text: string, ...patterns: string[]): string =>
  patterns.map((pattern) => `IsMatch(${text}, ${ottlString(pattern)})`).join(" and ");

export const replace = (text: string, pattern: string, replacement: string): string =>
  `replace_pattern(${text}, ${ottlString(pattern)}, ${ottlString(replacement)})`;

/** Stands for a match until `writeMasks` sees whether it was a JSON number. Unicode keeps it for such internal use. */
export const HIDDEN = "\ufdd0";

/** Turns each HIDDEN into the mask. In place of a JSON number, that is a string in a field and 0 in an array. */
export function writeMasks(text: string): string[] {
  const number = String.raw`-?[\d.]*(?:${HIDDEN}[\d.]*)+`;
  const field = String.raw`([^\\:,\[{\s])(\\*")(\s*:\s*)${number}(\s*[,}])`;
  const element = replace(text, String.raw`([\[,]\s*)${number}(\s*[,\]])`, "${1}0${2}");
  const inJson = `${element} where ${matches(text, String.raw`^\s*(?:\{\s*"|\[\s*[\[{"])`)}`;
  // Neighbours in an array share a comma, so one pass takes every other one.
  return [replace(text, field, `$1$2$3\${2}${MASK}$2$4`), inJson, inJson, replace(text, HIDDEN, MASK)];
}
