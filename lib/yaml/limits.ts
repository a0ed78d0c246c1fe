import { type Document, isAlias, isCollection, isPair, isScalar, type Node } from "yaml";

export const MEBIBYTE = 1024 * 1024;
export const MAX_DEPTH = 128;
const MAX_ALIASES = 1000;
const MAX_COPIED = 4 * MEBIBYTE;
/** What a value counts for besides its text, so that copies of empty lists add up too. */
const VALUE_BYTES = 16;

export const TOO_DEEP = `nests deeper than the limit of ${MAX_DEPTH} levels. Check that it is the right file.`;

/** Level by level, since the point is to refuse what would overflow a recursive walk. */
export function tooDeep(root: unknown): boolean {
  let level = [root];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > MAX_DEPTH) return true;
    level = level.flatMap((node): unknown[] => (typeof node === "object" && node !== null ? Object.values(node) : []));
  }
  return false;
}

interface Extent {
  bytes: number;
  depth: number;
}

/** Measures what a file's documents would expand to, without expanding them, and finds keys that are written twice. */
export function treeChecker(refuse: (offset: number, cause: string) => never): (document: Document.Parsed) => void {
  let copied = 0;
  let aliases = 0;
  /** An anchor has no extent until its value ends. */
  const anchors = new Map<string, { extent?: Extent }>();
  const refuseAt = (node: Node, cause: string): never => refuse(node.range?.[0] ?? 0, cause);

  function copy(alias: Node, name: string): Extent {
    const cannot = (reason: string): never =>
      refuseAt(alias, `the aliases cannot be expanded (${reason}). Write the values out.`);
    const anchor = anchors.get(name) ?? cannot("no anchor of this name comes before; quote text that starts with *");
    const extent = anchor.extent ?? cannot("an anchor contains itself");
    if (++aliases > MAX_ALIASES) cannot(`the limit is ${MAX_ALIASES} in a document`);
    copied += extent.bytes;
    if (copied > MAX_COPIED) cannot(`they copy more than the limit of ${MAX_COPIED / MEBIBYTE} MiB`);
    return extent;
  }

  function measure(node: unknown): Extent {
    if (isAlias(node)) return copy(node, node.source);
    const extent = { bytes: VALUE_BYTES, depth: 0 };
    if (!isScalar(node) && !isCollection(node)) return extent;
    const anchor: { extent?: Extent } = {};
    if (node.anchor) anchors.set(node.anchor, anchor);
    if (isScalar(node)) extent.bytes += node.source?.length ?? 0;
    else {
      const keys = new Set<unknown>();
      for (const item of node.items) {
        if (isPair(item) && isScalar(item.key)) {
          // Each merge key is a symbol of its own.
          const key = typeof item.key.value === "symbol" ? item.key.value : String(item.key.value);
          if (keys.has(key))
            refuseAt(
              item.key,
              "this is not valid YAML. Map keys must be unique, and this one is set twice. Remove one.",
            );
          keys.add(key);
        }
        for (const { bytes, depth } of (isPair(item) ? [item.key, item.value] : [item]).map(measure)) {
          extent.bytes += bytes;
          extent.depth = Math.max(extent.depth, depth + 1);
        }
      }
      if (extent.depth > MAX_DEPTH) refuseAt(node, `this ${TOO_DEEP}`);
    }
    anchor.extent = extent;
    return extent;
  }

  return (document) => {
    aliases = 0;
    anchors.clear();
    measure(document.contents);
  };
}
