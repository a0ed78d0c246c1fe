import { dirname, resolve } from "node:path";
import { listOf, mapLeaves, textAt } from "../../lib/tree";
import { UNKNOWN } from "../../lib/unknowns";
import type { Path } from "../../lib/values";
import type { KubernetesObject } from "../../policy/model/types";
import { OPERATOR_GROUP } from "../check/neighbours";
import { objectFaults, written } from "../check/rules/schemas";
import { builtInKinds } from "../check/rules/schemas/built-in";
import { Kinds } from "../check/rules/schemas/kinds";
import { defaultOutline } from "../check/rules/schemas/outline";
import { type Finding, objectName } from "../part-api/check/findings";
import { apiGroupOf, stackObject } from "../part-api/rendered/objects";
import type { Manifest } from "./objects";

/** What envsubst, Kustomize or a template fills in later. */
const PLACEHOLDER = /\$[{(]|^\$\w+$|\{\{/;

const KUSTOMIZE = /^(Kustomization|Component)$/;

/** The files that a Kustomization lays over others, which hold only parts of objects. */
export function patchesIn(manifests: Manifest[]): Set<string> {
  const paths = manifests.flatMap(({ object, file }) =>
    KUSTOMIZE.test(object.kind)
      ? [...listOf(object.patches), ...listOf(object.patchesStrategicMerge)].map((patch) =>
          resolve(dirname(file), textAt(patch, ["path"]) ?? String(patch)),
        )
      : [],
  );
  return new Set(paths);
}

/** Other tools' files have an apiVersion and a kind too, and a cluster may have any CRD. */
function isKubernetes({ kind, apiVersion }: KubernetesObject): boolean {
  const known = ["extensions/", ...builtInKinds().keys()].map(apiGroupOf);
  return typeof apiVersion === "string" && known.includes(apiGroupOf(apiVersion)) && kind !== "Config";
}

/** The operator's CRDs are there wherever the stack is. One among the files takes the place of ours. */
function kindsAmong(manifests: Manifest[]): Kinds {
  const given = manifests.map(({ object }) => object).filter(({ kind }) => kind === "CustomResourceDefinition");
  return new Kinds({ definitions: [...defaultOutline().definitions.map(({ body }) => body), ...given] });
}

/** The kinds among the files for which no schema is known. */
export function unknownKinds(manifests: Manifest[]): string[] {
  const kinds = kindsAmong(manifests);
  const isUnknown = (object: KubernetesObject): boolean =>
    !isKubernetes(object) && !KUSTOMIZE.test(object.kind) && !kinds.resolve(stackObject(object, { urn: "" })).schema;
  return [...new Set(manifests.flatMap(({ object }) => (isUnknown(object) ? object.kind : [])))];
}

/** Makes the judge of what the API server would refuse in a manifest. It leaves out the fields that are `reported`. */
export function validityFindings(
  manifests: Manifest[],
): (manifest: Manifest, reported: (Path | undefined)[]) => Finding[] {
  const patches = patchesIn(manifests);
  const kinds = kindsAmong(manifests);
  return ({ object, file, lineOf }, reported) => {
    if (patches.has(resolve(file))) return [];
    const body = mapLeaves(object, (leaf) => (typeof leaf === "string" && PLACEHOLDER.test(leaf) ? UNKNOWN : leaf));
    const subject = stackObject(body as KubernetesObject, { urn: "" });
    const { schema, problem } = kinds.resolve(subject);
    const place = { check: "schema", level: "error", object: objectName(object), file } as const;
    const isKnown = isKubernetes(object) || apiGroupOf(String(object.apiVersion)) === OPERATOR_GROUP;
    if (problem) return isKnown ? [{ ...problem, ...place, line: lineOf(["apiVersion"]) }] : [];
    return (schema ? objectFaults(subject, schema) : [])
      .filter(({ path }) => !reported.some((other) => other?.join() === path.join()))
      .map(({ path, cause, fix }) => ({ ...place, line: lineOf(path), message: `${written(path)} ${cause}.`, fix }));
  };
}
