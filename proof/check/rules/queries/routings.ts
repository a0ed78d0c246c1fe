// The routing trees of Alertmanager and of the teams, and the alerts that reach them.
import { parseMatchers } from "../../../../lib/queries/alert-matchers";
import { fixedTo, type Series, UNKNOWN, withLabel } from "../../../../lib/queries/meaning/series";
import type { Matcher } from "../../../../lib/queries/selectors";
import { labelsAt, listOf, textAt } from "../../../../lib/tree";
import { isMap, type Values } from "../../../../lib/values";
import type { StackObject } from "../../../part-api/rendered/objects";
import { alertmanagerSecret } from "../../../part-api/rendered/operator";
import { serversOf } from "../../../part-api/rendered/servers";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import type { Rule, Store } from "./store";

export interface Routing {
  owner: StackObject;
  config: unknown;
  /** The namespace to whose alerts the operator limits it. */
  limit?: string;
}

/** Takes each form that Alertmanager or an AlertmanagerConfig has for them. `side` is for an inhibition. */
export function matchersOf(holder: Values, side = ""): Matcher[] {
  const key = (name: string): string => (side ? `${side}_${name}` : name);
  const pairs = (name: string, operator: string): Matcher[] =>
    Object.entries(labelsAt(holder, [key(name)])).map(([label, value]) => ({ label, operator, value }));
  const listed = listOf(holder[key("matchers")] ?? holder[`${side}Match`]).flatMap((entry) => {
    if (!isMap(entry)) return parseMatchers(String(entry)) ?? [];
    const operator = String(entry.matchType || (entry.regex ? "=~" : "="));
    return { name: String(entry.name), operator, value: String(entry.value ?? "") };
  });
  return [
    ...pairs("match", "="),
    ...pairs("match_re", "=~"),
    ...listed.map(({ name, ...rest }) => ({ label: name, ...rest })),
  ];
}

export const limitOf = ({ limit }: Routing): Matcher[] =>
  limit ? [{ label: "namespace", operator: "=", value: limit }] : [];

export function routingsOf(stack: RenderedStack): Routing[] {
  const managers = stack.ofKind("Alertmanager");
  const files = [
    ...managers
      .flatMap((owner) => stack.filesOf("Secret", owner.namespace, alertmanagerSecret(owner)))
      .filter(({ key }) => key === "alertmanager.yaml"),
    ...serversOf(stack, "Alertmanager").flatMap(({ config }) => config ?? []),
  ];
  const isLimited = (config: StackObject, { body, namespace }: StackObject): boolean => {
    const strategy = textAt(body, ["spec", "alertmanagerConfigMatcherStrategy", "type"]) ?? "OnNamespace";
    const isMain = textAt(body, ["spec", "alertmanagerConfiguration", "name"]) === config.name;
    return strategy !== "None" && !(namespace === config.namespace && (isMain || strategy !== "OnNamespace"));
  };
  return [
    ...files.map(({ owner, value }) => ({ owner, config: value })),
    ...stack.ofKind("AlertmanagerConfig").map((owner) => {
      const limited = managers.length > 0 && managers.every((manager) => isLimited(owner, manager));
      return { owner, config: owner.body.spec, limit: limited ? owner.namespace : undefined };
    }),
  ];
}

/** An alert's labels as Alertmanager gets them. */
export function alertsOf(rule: Rule, store: Store): Series[] {
  const emptied = { text: "the rule's own labels empty it", fix: "" };
  const own = Object.entries({ ...rule.labels, alertname: String(rule.body.alert) });
  return store.resultOf(rule).series.map((result) =>
    own.reduce((series, [name, text]) => {
      const copied = /^\{\{-?\s*\$labels\.(\w+)\s*-?\}\}$/.exec(text)?.[1];
      return withLabel(
        series,
        name,
        copied ? result.label(copied) : text.includes("{{") ? UNKNOWN : fixedTo(text, emptied),
      );
    }, result),
  );
}
