// What may be assumed to be in the cluster beside a team's objects.
import { MONITORING_NAMESPACE } from "../../components/contracts/kubernetes";
import { serversOf } from "../part-api/rendered/servers";
import type { RenderedStack } from "../part-api/rendered/stack";
import { grafanasOf } from "../parts/grafana/server";
import { defaultOutline, type Outline } from "./rules/schemas/outline";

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
