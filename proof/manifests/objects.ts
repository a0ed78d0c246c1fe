import { MEBIBYTE } from "../../lib/yaml/limits";
import { InputError } from "../../lib/input-error";
import { isAlias, isMap as isMapNode, isNode, isScalar, isSeq } from "yaml";
import { isMap, type Path } from "../../lib/values";
import type { KubernetesObject } from "../../policy/model/types";
import { readText } from "../files/text";
import { parseYaml, type YamlDocument } from "../../lib/yaml/parse";
import type { ManifestFile } from "./files";

const MAX_BYTES = 32 * MEBIBYTE;

export interface Manifest {
  object: KubernetesObject;
  file: string;
  /** The line of a field, or of the nearest map above it that is written down. */
  lineOf(path?: Path): number;
}

function lineOf({ document, lineAt }: YamlDocument, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range[0] ?? document.range[0];
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMapNode(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    const start = pair?.key ?? (isSeq(node) ? node.items[Number(key)] : undefined);
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
    node = pair ? pair.value : start;
  }
  return lineAt(offset);
}

/** The objects in a document: itself, or the items of a list, a `List` or a typed list such as `JobList`. */
function* unpack(value: unknown, path: Path, listKind = ""): Generator<[Path, unknown]> {
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* unpack(item, [...path, index], listKind);
  } else if (isMap(value) && typeof value.kind === "string" && value.kind.endsWith("List") && "items" in value) {
    yield* unpack(value.items, [...path, "items"], value.kind.slice(0, -"List".length));
  } else if (value !== null) {
    yield [path, listKind && isMap(value) ? { kind: listKind, ...value } : value];
  }
}

export function readManifests({ path, named }: ManifestFile): Manifest[] {
  const file = path === "-" ? "/dev/stdin" : path;
  const text = readText(file, MAX_BYTES);
  let documents: YamlDocument[];
  try {
    // kubectl reads YAML 1.1, in which `hostNetwork: yes` is true.
    documents = parseYaml(text, file, "1.1");
  } catch (error) {
    if (!(error instanceof InputError) || !text.includes("{{")) throw error;
    throw new InputError(`${error.message} If it is a Helm template, check the output of helm template instead.`);
  }
  return documents.flatMap((document) =>
    [...unpack(document.value, [])].flatMap(([at, value]): Manifest[] => {
      // Kustomize does not need its own file to state a kind.
      if (isMap(value) && /kustomization\.ya?ml$/i.test(file)) value.kind ??= "Kustomization";
      if (isMap(value) && typeof value.kind === "string") {
        return [
          { object: value as KubernetesObject, file, lineOf: (field = []) => lineOf(document, [...at, ...field]) },
        ];
      }
      if (!named && !(isMap(value) && "apiVersion" in value && "metadata" in value)) return [];
      throw new InputError(
        `${file}:${lineOf(document, at)}: this is not a Kubernetes object, as it has no "kind". Add one, or leave the file out.`,
      );
    }),
  );
}
