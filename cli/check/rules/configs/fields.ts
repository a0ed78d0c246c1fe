import { readFileSync } from "node:fs";
import { join } from "node:path";
import { nearest } from "../../../../components/support/nearest";
import { formatPath, isMap, type Path } from "../../../../components/support/values";
import { isDeferred, shown } from "../../../../policy/effective/config";

export interface Fields {
  version: string;
  /** Each struct's fields. A type is a struct's name, a scalar's, `any`, or `[]` or `{}` before its items' type. */
  structs: Map<string, Map<string, string>>;
}

export interface Mismatch {
  message: string;
  fix: string;
}

const loaded = new Map<string, Fields>();

export function fieldsOf(program: "loki" | "tempo"): Fields {
  const fields = loaded.get(program) ?? { version: "", structs: new Map() };
  if (loaded.has(program)) return fields;
  for (const line of readFileSync(join(__dirname, `${program}-fields.txt`), "utf8").split(/\r?\n/)) {
    const [name = "", ...rest] = line.split(" ");
    if (name === "version") fields.version = rest.join("");
    else if (name !== "#") fields.structs.set(name, new Map(rest.map((field) => field.split("=") as [string, string])));
  }
  loaded.set(program, fields);
  return fields;
}

const matches = (pattern: RegExp, value: unknown): boolean => typeof value === "string" && pattern.test(value);

/** What Go's YAML library takes for each scalar, and how to say so. */
const SCALARS: Record<string, [(value: unknown) => boolean, string]> = {
  string: [(value) => typeof value !== "object" || value instanceof Date, "a single value"],
  bool: [(value) => typeof value === "boolean" || matches(/^(y|n|yes|no|on|off)$/i, value), "true or false, unquoted"],
  number: [
    (value) => typeof value === "number" || matches(/^[-+]?([\d.]+e[-+]?\d+|\d+(_\d+)+)$/i, value),
    "a number, unquoted",
  ],
  duration: [
    (value) => typeof value === "number" || matches(/^[-+]?(0|((\d+\.?\d*|\.\d+)(ns|us|µs|ms|s|m|h))+)$/, value),
    "a duration in hours or smaller units, such as 168h",
  ],
  period: [
    (value) => value === 0 || matches(/^(0|(?=.)(\d+y)?(\d+w)?(\d+d)?(\d+h)?(\d+m)?(\d+s)?(\d+ms)?)$/, value),
    "a duration in whole units, such as 30d or 5m",
  ],
};

/** Where a value departs from a type. */
export function mismatches(fields: Fields, type: string, value: unknown, path: Path = []): Mismatch[] {
  if (type === "any" || value === null || value === undefined || isDeferred(value)) return [];
  const wrong = (wanted: string): Mismatch[] => {
    const found = Array.isArray(value) ? "a list" : isMap(value) ? "a map" : shown(value);
    return [
      { message: `wants ${formatPath(path)} to be ${wanted}, but it is ${found}`, fix: `Write it as ${wanted}.` },
    ];
  };
  const scalar = SCALARS[type];
  if (scalar) return scalar[0](value) ? [] : wrong(scalar[1]);
  if (type.startsWith("[]"))
    return Array.isArray(value)
      ? value.flatMap((item, index) => mismatches(fields, type.slice(2), item, [...path, index]))
      : wrong("a list");
  if (!isMap(value)) return wrong("a map");
  const struct = fields.structs.get(type);
  return Object.entries(value).flatMap(([key, item]) => {
    const inner = struct ? (struct.get(key) ?? struct.get("*")) : type.slice(2);
    if (inner) return mismatches(fields, inner, item, [...path, key]);
    return { message: `has no field ${formatPath([...path, key])}`, fix: advice(fields, type, key) };
  });
}

function advice({ structs }: Fields, type: string, key: string): string {
  const root = structs.get("loki.Config") ?? structs.get("app.Config") ?? [];
  const homes = [...root].filter(([, section]) => structs.get(section)?.has(key)).map(([name]) => name);
  const close = nearest(key, structs.get(type)?.keys() ?? []);
  if (homes.length === 1) return `Move it to ${homes[0]}.${key}, or remove it.`;
  return close ? `Rename it to ${close}, or remove it.` : "Remove it.";
}
