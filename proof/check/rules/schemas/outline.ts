// What a team's objects meet in the cluster: the operator's CRDs, and an outline of a stack with the default settings.
import { readFileSync } from "node:fs";
import { ownFile } from "../../../../lib/package";
import { isMap } from "../../../../lib/values";
import type { KubernetesObject } from "../../../../policy/model/types";
import { type StackObject, stackObject } from "../../../part-api/rendered/objects";

export const OUTLINE_FILE = "proof/check/rules/schemas/outline.json";

export type Outline = Record<"definitions" | "objects", StackObject[]>;

/** As `npm run generate` writes it. `{ shared: KEY }` stands for a part of a schema that is used in several places. */
type Written = Record<keyof Outline, Record<string, KubernetesObject>> & { shared: Record<string, unknown> };

let outline: Outline | undefined;

function readOutline(): Outline {
  const { definitions, objects, shared } = JSON.parse(readFileSync(ownFile(OUTLINE_FILE), "utf8")) as Written;
  const expanded = new Map<unknown, unknown>();
  const expand = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(expand);
    if (!isMap(value)) return value;
    if (typeof value.shared !== "string")
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, expand(item)]));
    if (!expanded.has(value.shared)) expanded.set(value.shared, expand(shared[value.shared]));
    return expanded.get(value.shared);
  };
  const listed = (bodies: object): StackObject[] =>
    Object.values(bodies).map((body) => stackObject(expand(body) as KubernetesObject, { urn: "" }));
  return { definitions: listed(definitions), objects: listed(objects) };
}

export const defaultOutline = (): Outline => (outline ??= readOutline());
