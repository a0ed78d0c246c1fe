import type { Values } from "../../../../lib/values";
import { ID_LAYOUTS, type IdLayout } from "../formats/trace-ids";
import { logGroup, matches, ottlString, replace } from "../shared/ottl";

const NO_TRACE = `log.trace_id == TraceID(0x${"0".repeat(32)})`;

/** Sets the ids that a pattern captures in some text. */
function capture(text: string, pattern: string): string[] {
  const ids = ["trace", "span"].filter((id) => pattern.includes(`(?P<${id}>`));
  return [
    `merge_maps(log.cache, ExtractPatterns(${text}, ${ottlString(pattern)}), "upsert")`,
    ...ids.map((id) => `set(log.${id}_id.string, log.cache["${id}"]) where log.cache["${id}"] != nil`),
  ];
}

const statementsOf = ({ pattern, span }: IdLayout, text: string): string[] =>
  [pattern, ...(span ? [span] : [])].flatMap((part) => capture(text, part));

/** A field such as `parent_span_id` would be taken for the span's own, so such a line is read without it. */
function withoutParents(layout: IdLayout, parents: string): Values {
  const copy = 'log.cache["line"]';
  const isWanted = `${matches("log.body", layout.hint, parents)} and ${NO_TRACE}`;
  return logGroup(isWanted, [`set(${copy}, log.body)`, replace(copy, parents, ""), ...statementsOf(layout, copy)]);
}

/** Reads a line's trace and span ids, unless its record has them. Loki names them `trace_id` and `span_id` by itself. */
export const readIds = (): Values[] =>
  ID_LAYOUTS.flatMap((layout) => [
    ...(layout.parents ? [withoutParents(layout, layout.parents)] : []),
    logGroup(`${matches("log.body", layout.hint)} and ${NO_TRACE}`, statementsOf(layout, "log.body")),
  ]);
