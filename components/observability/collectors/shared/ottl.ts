import { wildcardRegex } from "../../../../lib/escape";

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
