import { wildcardRegex } from "../../../../lib/escape";
import type { Values } from "../../../../lib/values";

/** Helm's `tpl` runs braces and erases `<no value>`, the collector expands `$`, and YAML refuses some characters. */
const UNSAFE = /[^\x20-\x7e]|\$|\{(?=\{)|<(?=no value>)/gu;

function escapeCharacter(character: string): string {
  const hex = (Buffer.from(character).toString().codePointAt(0) ?? 0).toString(16);
  return hex.length > 4 ? `\\U${hex.padStart(8, "0")}` : `\\u${hex.padStart(4, "0")}`;
}

/** Any text as an OTTL string literal that reaches the collector unchanged. */
export function ottlString(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replace(UNSAFE, escapeCharacter)}"`;
}

/** The condition that a line's namespace matches one of these patterns. */
export function inNamespaces(patterns: string[]): string {
  const regex = `^(?:${patterns.map(wildcardRegex).join("|")})$`;
  return `IsMatch(resource.attributes["namespace"], ${ottlString(regex)})`;
}

/** OTTL runs a pattern that is only a literal as a substring search, and Go skips ahead to a literal prefix. */
export const matches = (text: string, ...patterns: string[]): string =>
  patterns.map((pattern) => `IsMatch(${text}, ${ottlString(pattern)})`).join(" and ");

export const replace = (text: string, pattern: string, replacement: string): string =>
  `replace_pattern(${text}, ${ottlString(pattern)}, ${ottlString(replacement)})`;

/** Statements for the lines that meet a condition. They share a cache, which is empty for each line. */
export const logGroup = (condition: string, statements: string[]): Values => ({
  context: "log",
  conditions: [condition],
  statements,
});

/** A terminal's colour code, also as JSON escapes it. */
export const COLOUR_CODE = String.raw`(?:\x1b|\\+u001[bB])\[[\d;]*m`;
