import type { Mismatch } from "../../part-api/check/fields";
import { unbalancedAt } from "./brackets";

const TEXT = /"(?:[^"\\\n]|\\.)*"|`[^`]*`|\/\/.*|\/\*[^]*?\*\//g;
const BLOCK = /^\s*([a-z_][\w.]*)\s+"(\w+)"\s*\{/gm;
const REFERENCE = /(?<![\w.])(?:discovery|loki|otelcol|prometheus|local|remote)(?:\.\w+){2,}(?![\w.])(?!\s*["{(])/g;

/** Brackets and quotes that do not close, and references to components that are not declared. Not a full parse. */
export function alloyMismatches(text: string): Mismatch[] {
  const blank = (part: string): string => part.replace(/[^\n]/g, " ");
  const code = text.replace(TEXT, (part) => (part.startsWith('"') ? '""' : blank(part)));
  const hash = code.split("\n").findIndex((line) => line.includes("#"));
  if (hash >= 0)
    return [{ message: `has a # in line ${hash + 1}, which starts no comment there`, fix: "Write // instead." }];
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
