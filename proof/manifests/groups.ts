// Which of the files' objects are deployed together, as far as the files say.
import { dirname, resolve } from "node:path";
import { MONITORING_NAMESPACE } from "../../components/contracts/kubernetes";
import { groupBy } from "../../lib/lists";
import { textAt } from "../../lib/tree";
import { describe, type StackObject, stackObject } from "../part-api/rendered/objects";
import type { Manifest } from "./objects";
import { patchesIn } from "./validity";

export type Group = Map<StackObject, Manifest>;

const namespaceOf = ({ object }: Manifest): string | undefined =>
  textAt(object, object.kind === "Kustomization" ? ["namespace"] : ["metadata", "namespace"]);

/** Where the others all name one namespace, an object that names none is taken to be there too. */
function placed(manifests: Manifest[]): Group {
  const [namespace, other] = new Set(
    manifests.flatMap((manifest) => namespaceOf(manifest) ?? []).filter((name) => name !== MONITORING_NAMESPACE),
  );
  const origin = { urn: "", namespace: other === undefined ? namespace : undefined };
  return new Map(manifests.map((manifest) => [stackObject(manifest.object, origin), manifest]));
}

const WAYS_TO_DIVIDE: ((manifest: Manifest, index: number) => string)[] = [
  ({ file }) => dirname(file),
  ({ file }) => file,
  (_, index) => String(index),
];

/** Files that hold one object twice are variants of each other. They are divided by folder, and then by file. */
function divided(manifests: Manifest[], [way, ...finer] = WAYS_TO_DIVIDE): Group[] {
  const group = placed(manifests);
  const named = [...group.keys()].filter(({ name }) => name !== "").map(describe);
  if (!way || new Set(named).size === named.length) return [group];
  const parts = groupBy([...manifests.entries()], ([index, manifest]) => way(manifest, index));
  return [...parts.values()].flatMap((part) =>
    divided(
      part.map(([, manifest]) => manifest),
      finer,
    ),
  );
}

/** A patch holds only part of an object, and so is in no group. */
export function groupsOf(manifests: Manifest[]): Group[] {
  const patches = patchesIn(manifests);
  return divided(manifests.filter(({ file }) => !patches.has(resolve(file))));
}
