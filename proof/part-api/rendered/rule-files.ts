import { mapsAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import type { StackObject } from "./objects";

/** A PrometheusRule as the file that Prometheus reads. The operator leaves out one field, which is Thanos's. */
export const ruleFileOf = ({ body }: StackObject): { groups: Values[] } => ({
  groups: mapsAt(body, ["spec", "groups"]).map((group) =>
    Object.fromEntries(Object.entries(group).filter(([key]) => key !== "partial_response_strategy")),
  ),
});

/** No namespace has a dot, so no two objects share a name. */
export const ruleFileName = ({ namespace, name }: StackObject): string =>
  `${namespace}.${name}.yaml`.replace(/[^\w.-]/g, "_");
