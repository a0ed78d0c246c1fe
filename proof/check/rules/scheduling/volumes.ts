import { itemsAt, listOf, mapsAt, read, textAt } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { EBS_PROVISIONERS } from "../../../../policy/rules/volumes";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { PodSet } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { type NodeTraits, satisfies } from "./nodes";

/** The claims that all replicas of a workload mount. */
function sharedClaims({ spec, namespace }: PodSet, stack: RenderedStack): StackObject[] {
  return mapsAt(spec, ["volumes"]).flatMap(
    (volume) =>
      stack.find("PersistentVolumeClaim", namespace, textAt(volume, ["persistentVolumeClaim", "claimName"]) ?? "") ??
      [],
  );
}

/** The claim, or the claim template, behind one of a pod's volumes. */
export function claimOf({ spec, claims, namespace }: PodSet, name: unknown, stack: RenderedStack): Values | undefined {
  const volume = mapsAt(spec, ["volumes"]).find((each) => each.name === name);
  return (
    claims.find((each) => read(each, ["metadata", "name"]) === name) ??
    stack.find("PersistentVolumeClaim", namespace, textAt(volume, ["persistentVolumeClaim", "claimName"]) ?? "")?.body
  );
}

/** A shared claim that only one node can attach. */
export function exclusiveClaim(pods: PodSet, stack: RenderedStack): StackObject | undefined {
  return sharedClaims(pods, stack).find(({ body }) => {
    const modes = listOf(read(body, ["spec", "accessModes"]));
    return modes.length > 0 && modes.every((mode) => String(mode).startsWith("ReadWriteOnce"));
  });
}

/** The classes of a pod's volumes, where the stack holds them. */
export function storageClassesOf(pods: PodSet, stack: RenderedStack): StackObject[] {
  const claims: Values[] = [...pods.claims, ...sharedClaims(pods, stack).map(({ body }) => body)];
  return claims.flatMap((claim) => stack.classOf(claim) ?? []);
}

export const isZonal = ({ body }: StackObject): boolean => EBS_PROVISIONERS.includes(String(body.provisioner));

export function unmetTopology(classes: StackObject[], node: NodeTraits): string | undefined {
  const barring = classes.find(({ body }) => {
    const terms = itemsAt(body, ["allowedTopologies"]);
    const allows = (term: Values): boolean =>
      mapsAt(term, ["matchLabelExpressions"]).every((item) => satisfies({ ...item, operator: "In" }, node));
    return terms.length > 0 && !terms.some(([, term]) => allows(term));
  });
  return barring && `the allowedTopologies of its StorageClass ${barring.name} name other zones`;
}
