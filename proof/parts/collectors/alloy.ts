import type { Mismatch } from "../../part-api/check/fields";
import { unbalancedAt } from "./brackets";

const TEXT = /"(?:[^"\\\n]|\\.)*"|`[^`]*`|\/\/.*|\/\*[^]*?\*\//g;
const BLOCK = /^\s*([a-z_][\w.]*)\s+"(\w+)"\s*\{/gm;
const REFERENCE = /(?<![\w.])(?:discovery|loki|otelcol|prometheus|local|remote)(?:\.\w+){2,}(?![\w.])(?!\s*["{(])/g;

/** A `stage.match` that keeps runs its nested stages on some lines, and one that drops can have none. */
function* matchMismatches(text: string): Generator<Mismatch> {
  const code = text.replace(TEXT, (part) => (/^"\w*"$/.test(part) ? part : ""));
  for (const { index, 0: opening } of code.matchAll(/\bstage\.match\s*\{/g)) {
    const own = ownLines(code.slice(index + opening.length));
    const hasStages = /\bstage\./.test(own);
    const action = /\baction\s*=\s*(\S+)/.exec(own)?.[1] ?? '"keep"';
    if (action === '"keep"' && !hasStages)
      yield {
        message: "has a stage.match that keeps and has no nested stage, which filters nothing and is refused",
        fix: 'To pass only some lines, negate the selector and write action = "drop".',
      };
    if (action === '"drop"' && hasStages)
      yield { message: "has a stage.match that drops and has nested stages, which is refused", fix: "Remove them." };
  }
}

/** The rest of a block, without the blocks inside it. */
function ownLines(rest: string): string {
  let depth = 0;
  let own = "";
  for (const part of rest.split(/([{}])/)) {
    depth += Number(part === "{") - Number(part === "}");
    if (depth < 0) break;
    if (depth === 0) own += part;
  }
  return own;
}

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
  const dangling = [...new Set(code.match(REFERENCE))]
    .filter((reference) => !declared.some((name) => `${reference}.`.startsWith(name)))
    .map((reference) => ({
      message: `refers to ${reference}, which no component exports`,
      fix: "Declare the component, or correct the reference.",
    }));
  return [...dangling, ...matchMismatches(text)];
}
