import type { Mismatch } from "./fields";

const TEXT = /"(?:[^"\\\n]|\\.)*"|`[^`]*`|\/\/.*|\/\*[^]*?\*\//g;
const BLOCK = /^\s*([a-z_][\w.]*)\s+"(\w+)"\s*\{/gm;
const REFERENCE = /(?<![\w.])(?:discovery|loki|otelcol|prometheus|local|remote)(?:\.\w+){2,}(?![\w.])(?!\s*["{(])/g;
const CLOSERS: Record<string, string> = { "{": "}", "[": "]", "(": ")" };

function unbalancedAt(code: string): number | undefined {
  const open: [closer: string, index: number][] = [];
  for (const { 0: mark, index } of code.replaceAll('""', "  ").matchAll(/[{}[\]()"`]/g)) {
    const closer = CLOSERS[mark];
    if (closer) open.push([closer, index]);
    else if (open.pop()?.[0] !== mark) return index;
  }
  return open.at(-1)?.[1];
}

/** Brackets and quotes that do not close, and references to components that are not declared. Not a full parse. */
export function alloyMismatches(text: string): Mismatch[] {
  const blank = (part: string): string => part.replace(/[^\n]/g, " ");
  const code = text.replace(TEXT, (part) => (part.startsWith('"') ? '""' : blank(part)));
  const index = unbalancedAt(code);
  if (index !== undefined) {
    const line = code.slice(0, index).split("\n").length;
    return [{ message: `has an unmatched bracket or quote at line ${line}`, fix: "Close it, or remove it." }];
  }
  const uncommented = text.replace(TEXT, (part) => (part.startsWith('"') ? part : blank(part)));
  const declared = [...uncommented.matchAll(BLOCK)].map(([, type, label]) => `${type}.${label}.`);
  return [...new Set(code.match(REFERENCE))]
    .filter((reference) => !declared.some((name) => `${reference}.`.startsWith(name)))
    .map((reference) => ({
      message: `refers to ${reference}, which no component exports`,
      fix: "Declare the component, or correct the reference.",
    }));
}
