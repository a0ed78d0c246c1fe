import type { Layer } from "./layers";
import { parseDocument, stringify } from "yaml";
import { isOpaque, read, UNKNOWN } from "../../lib/tree";
import { isMap, type Path, type Values } from "../../lib/values";
import type { Breach } from "../model/types";
import { fault, undetermined } from "./config";

const BLOCK = /\s*\{\{-?\s*toYaml \.Values\.([\w.]+)\s*\|\s*nindent (\d+)\s*\}\}/g;
const SCALAR = /\{\{\s*\.Values\.([\w.]+)\s*(\|\s*quote\s*)?\}\}/g;
/** An action that is a key's value, or part of it, and so cannot add keys. */
const INLINE = /(?<=^[^\n{]*(?:: |- )[^\n]*)\{\{(?!-?\s*(?:if|else|end|with|range)\b)(?![^}]*indent)[^}]*\}\}/gm;

function substitute(text: string, values: Values): string {
  const at = (dotted: string): unknown => read(values, dotted.split("."));
  return text
    .replace(BLOCK, (_, key: string, width: string) =>
      `\n${stringify(at(key) ?? {}).trimEnd()}`.replaceAll("\n", `\n${" ".repeat(Number(width))}`),
    )
    .replace(SCALAR, (_, key: string, quote?: string) => {
      const value = String(at(key) ?? UNKNOWN);
      return quote ? JSON.stringify(value) : value;
    })
    .replace(INLINE, UNKNOWN);
}

/**
 * YAML that a chart passes through `tpl`. References to values are filled in. Conditions and includes would take
 * Helm itself, so they leave the whole text unknown.
 */
export function templateLayer(values: Values, key: Path, faults: Breach[]): Layer {
  const path = ["values", ...key];
  const text = read(values, key);
  const unreadable = (breach: Breach): Layer => {
    faults.push(breach);
    return { config: UNKNOWN, origin: () => path };
  };
  if (isOpaque(text)) return unreadable(undetermined(path));
  const filled = substitute(String(text), values);
  if (filled.includes("{{"))
    return unreadable(undetermined(path, "holds template logic", "Use the chart's structured values, or plain YAML."));
  try {
    // Helm and the stores read YAML 1.1, in which `off` and `no` are booleans. Dates stay text.
    const document = parseDocument(filled, {
      version: "1.1",
      uniqueKeys: false,
      customTags: (tags) => tags.filter((tag) => typeof tag === "string" || !tag.tag.endsWith(":timestamp")),
    });
    const config: unknown = document.toJS() ?? {};
    if (document.errors.length === 0 && isMap(config)) return { config, origin: () => path };
  } catch {
    // An alias without its anchor. The parser's message would quote the text, which may hold a secret.
  }
  return unreadable(fault(path, "is not a YAML map, so the retention in effect cannot be determined. Correct it."));
}
