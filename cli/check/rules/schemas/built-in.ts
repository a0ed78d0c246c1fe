import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { FIELD_LIMITS } from "./field-limits";
import type { Schema } from "./schema";

interface Declarations {
  /** The text of each interface, by a name such as `core.v1.Container`. */
  bodies: Map<string, string>;
  /** By apiVersion, then kind, the interface's name. */
  kinds: Map<string, Map<string, string>>;
}

const HEADING = /^(?:export declare namespace (\w+)| {4}namespace (\w+)| {8}interface (\w+)) \{$/gm;
const FIELD = /^ {12}"?([\w$-]+)"?(\??): ((?:[^\n{]*\{\n[^}]*\})?.*);$/gm;

let declarations: Declarations | undefined;
const schemas = new Map<string, Schema>();

/** The Kubernetes SDK's declarations are generated from the API's OpenAPI document, and are already installed. */
function declared(): Declarations {
  if (declarations) return declarations;
  const text = readFileSync(createRequire(__filename).resolve("@pulumi/kubernetes/types/input.d.ts"), "latin1");
  const found: Declarations = { bodies: new Map(), kinds: new Map() };
  let [group, version] = ["", ""];
  for (const { 1: newGroup, 2: newVersion, 3: type, index } of text.matchAll(HEADING)) {
    [group, version] = [newGroup ?? group, newVersion ?? version];
    if (!type || type.endsWith("Patch")) continue;
    const body = text.slice(index, text.indexOf("\n        }", index));
    const name = `${group}.${version}.${type}`;
    found.bodies.set(name, body);
    const apiVersion = /apiVersion\?: pulumi\.Input<"([^"]+)"/.exec(body)?.[1];
    if (apiVersion)
      found.kinds.set(apiVersion, (found.kinds.get(apiVersion) ?? new Map<string, string>()).set(type, name));
  }
  return (declarations = found);
}

function schemaOf(declaration: string): Schema {
  const type = declaration.replace(/ \| undefined/g, "").trim();
  const wrapped = /^pulumi\.Input<(.*)>$/s.exec(type)?.[1];
  if (wrapped) return schemaOf(wrapped);
  const entry = /^\{\s*\[key: string\]: (.*);\s*\}$/s.exec(type)?.[1];
  if (entry) return { type: "object", additionalProperties: schemaOf(entry) };
  if (type === "number | string") return { "x-kubernetes-int-or-string": true };
  if (/^(string$|string \| enums|")/.test(type)) return { type: "string" };
  if (type.includes("|")) return {};
  if (type.endsWith("[]")) return { type: "array", items: schemaOf(type.slice(0, -2)) };
  if (type.startsWith("inputs.")) return { ref: type.slice("inputs.".length) };
  return type === "number" ? { type: "integer" } : type === "boolean" ? { type } : {};
}

export const shortName = (name: string): string => name.slice(name.lastIndexOf(".") + 1);

/** The schema of one of Kubernetes' own types, read when first asked for. */
export function builtInType(name: string): Schema {
  const known = schemas.get(name);
  if (known) return known;
  const body = declared().bodies.get(name);
  if (body === undefined) return {};
  const [properties, required]: [Record<string, Schema>, string[]] = [{}, []];
  for (const [, field = "", optional, type = ""] of body.matchAll(FIELD)) {
    properties[field] = {
      ...schemaOf(type),
      ...(FIELD_LIMITS.get(`${shortName(name)}.${field}`) ?? FIELD_LIMITS.get(field)),
    };
    if (!optional) required.push(field);
  }
  const schema = { type: "object", properties, required };
  schemas.set(name, schema);
  return schema;
}

/** Every apiVersion that Kubernetes has or had, with its kinds and their types. */
export const builtInKinds = (): Declarations["kinds"] => declared().kinds;
