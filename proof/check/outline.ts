// What a team's objects meet in the cluster: the operator's CRDs, and an outline of a stack with the default settings.
import { readFileSync } from "node:fs";
import { MONITORING_NAMESPACE } from "../../components/contracts/kubernetes";
import { ownFile } from "../../lib/package";
import { isMap } from "../../lib/values";
import type { KubernetesObject } from "../../policy/model/types";
import { type StackObject, stackObject } from "../part-api/rendered/objects";
import { serversOf } from "../part-api/rendered/servers";
import type { RenderedStack } from "../part-api/rendered/stack";
import { grafanasOf } from "../parts/grafana/server";

export const OUTLINE_FILE = "proof/check/outline.json";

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

export const OPERATOR_GROUP = "monitoring.coreos.com";

/** Such objects are judged by their own Prometheus and Grafana, and not by ours. */
export const monitorsItself = (stack: RenderedStack): boolean =>
  serversOf(stack, "Prometheus").length + grafanasOf(stack).length > 0;

/** What may be assumed to be there beside some objects. Nothing is, of what they bring themselves. */
export function outlineBeside(stack: RenderedStack): Outline {
  const definesKinds =
    stack.ofKind("CustomResourceDefinition").some(({ name }) => name.endsWith(OPERATOR_GROUP)) ||
    stack.releases.some(({ crds }) => crds.some((text) => text.includes(`group: ${OPERATOR_GROUP}`)));
  if (definesKinds) return { definitions: [], objects: [] };
  const isOwnStack = monitorsItself(stack) || stack.pods.some(({ namespace }) => namespace === MONITORING_NAMESPACE);
  const { definitions, objects } = defaultOutline();
  return { definitions, objects: isOwnStack ? [] : objects };
}

export const OUTLINE_NOTE =
  "The stack itself was not read. It is taken to have the default settings, and what rests on that is only a warning.";
