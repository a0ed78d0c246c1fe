// Slips that people make in YAML, applied to a tree at a place that a seed picks.
import fc from "fast-check";
import { formatPath, isMap } from "../../../../lib/values";

/** Changes `parent[key]` in place. False if the slip does not apply there. */
type Slip = (place: { parent: any; key: any; value: any; above: any; pick(count: number): number }) => unknown;

function rename(parent: any, key: any, name: string) {
  if (Array.isArray(parent) || name === key) return false;
  parent[name] = parent[key];
  return delete parent[key];
}

const typo = (word: string, at: number) => word.slice(0, at) + word.slice(at + 1);

/** A slip that rewrites a text. */
const inText =
  (pattern: RegExp, replacement: string | ((text: string) => string)): Slip =>
  ({ parent, key, value }) =>
    typeof value === "string" && (parent[key] = value.replace(pattern, replacement as string)) !== value;

const SLIPS: Record<string, Slip> = {
  "misspelt key": ({ parent, key, pick }) => key.length > 3 && rename(parent, key, typo(key, pick(key.length))),
  "key in the other case": ({ parent, key }) =>
    typeof key === "string" &&
    rename(
      parent,
      key,
      key.replace(/_([a-z])|([A-Z])/g, (_, lower, upper) => lower?.toUpperCase() ?? `_${upper.toLowerCase()}`),
    ),
  "left out": ({ parent, key }) => (Array.isArray(parent) ? parent.splice(key, 1) : delete parent[key]),
  outdented: ({ parent, key, value, above }) =>
    isMap(parent) && above && !(key in above) && ((above[key] = value), delete parent[key]),
  indented({ parent, key, value }) {
    const sibling = isMap(parent) && Object.values(parent).find((other) => other !== value && isMap(other));
    return sibling && (((sibling as any)[key] = value), delete parent[key]);
  },
  quoted: ({ parent, key, value }) => /number|boolean/.test(typeof value) && (parent[key] = String(value)),
  unquoted: ({ parent, key, value }) =>
    typeof value === "string" && /^(\d+|true|false)$/.test(value) && ((parent[key] = JSON.parse(value)), true),
  "dash left out": ({ parent, key, value }) => Array.isArray(value) && value.length > 0 && (parent[key] = value[0]),
  "dash added": ({ parent, key, value }) => !Array.isArray(value) && isMap(parent) && (parent[key] = [value]),
  "item split by a dash"({ parent, key, value }) {
    const last = Array.isArray(parent) && isMap(value) && Object.keys(value).slice(1).at(-1);
    return last && parent.splice(key + 1, 0, { [last]: value[last] }) && delete value[last];
  },
  "item pasted twice": ({ parent, value }) => Array.isArray(parent) && parent.push(structuredClone(value)),
  "misspelt value": ({ parent, key, value, pick }) =>
    typeof value === "string" && value.length > 3 && (parent[key] = typo(value, pick(value.length))),
  "value in the other case": inText(/^[A-Za-z]/, (first) => (first < "a" ? first.toLowerCase() : first.toUpperCase())),
  "words with a space": inText(/(?<=^[a-z]+)[-_](?=[a-z]+$)/, " "),
  "unit spelt out": inText(/^(\d+)(s|m|h)$/, "$1 min"),
  "unit of bytes": inText(/^(\d+[MG])i$/, "$1B"),
  "scheme left out": inText(/^https?:\/\//, ""),
  "glob for a regex": inText(/^\(?\.[*+]\)?(?=\w)/, "*"),
  "dollar left out": inText(/(?<=\{\{ *)\$/, ""),
  "brace left out": inText(/\}\}/, "}"),
  "number far too large": ({ parent, key, value }) => typeof value === "number" && (parent[key] = value * 1e5 + 1),
};

function* placesIn(
  parent: any,
  path: any[] = [],
  above?: any,
): Generator<{ parent: any; key: any; path: any[]; above: any }> {
  if (typeof parent !== "object" || parent === null) return;
  for (const key of Array.isArray(parent) ? parent.keys() : Object.keys(parent)) {
    yield { parent, key, path: [...path, key], above };
    yield* placesIn(parent[key], [...path, key], Array.isArray(parent) ? above : parent);
  }
}

export interface Mutant {
  /** The position of its original. */
  of: number;
  tree: any;
  what: string;
}

/** Copies of some trees, each with one slip. Every kind of slip that applies is equally likely. */
export function mutants(trees: any[], count: number, seed: number, fixed = /^$/): Mutant[] {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: count * 400 });
  const pick = (limit: number) => numbers.pop()! % limit;
  const found = new Map<string, Mutant>();
  while (found.size < count) {
    const [of, [name, slip]] = [pick(trees.length), Object.entries(SLIPS)[pick(Object.keys(SLIPS).length)]!];
    const tree = structuredClone(trees[of]);
    const places = [...placesIn(tree)].filter(({ path }) => !fixed.test(path.join(".")));
    for (let tries = 0; tries < 30 && places.length > 0; tries++) {
      const { path, ...place } = places[pick(places.length)]!;
      if (!slip({ ...place, value: place.parent[place.key], pick })) continue;
      found.set(JSON.stringify(tree), { of, tree, what: `${name} at ${formatPath(path)}` });
      break;
    }
  }
  return [...found.values()];
}
