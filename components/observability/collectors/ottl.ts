/** Helm's `tpl` would run braces, the collector would expand `$`, and YAML may fold or refuse what is not printable. */
const UNSAFE = /[^\x20-\x7e]|\$|\{(?=\{)/gu;

function escapeCharacter(character: string): string {
  const hex = (Buffer.from(character).toString().codePointAt(0) ?? 0).toString(16);
  return hex.length > 4 ? `\\U${hex.padStart(8, "0")}` : `\\u${hex.padStart(4, "0")}`;
}

/** Any text as an OTTL string literal that reaches the collector unchanged. */
export function ottlString(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replace(UNSAFE, escapeCharacter)}"`;
}
