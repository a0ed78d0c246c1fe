import { misspelt } from "../../../../lib/nearest";
import { listOf, mapsAt } from "../../../../lib/tree";
import { isOpaque } from "../../../../lib/unknowns";
import type { Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import { apiGroupOf, type StackObject } from "../../../part-api/rendered/objects";
import { isCharts } from "../../../part-api/rendered/ports";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { builtInKinds } from "../schemas/built-in";

const VERBS = ["get", "list", "watch", "create", "update", "patch", "delete", "deletecollection"];

/** Words that people take for verbs. An API may have verbs of its own, so other words pass. */
const NO_VERBS = /^(read|write|exec|logs?|describe|apply|edit|view|all|post|put|scale|restart)$/;

/** Groups that Kubernetes once had, or never did. */
const NO_GROUPS = /^(extensions|core|v1|app)$|\/v\d/;

const CLUSTER_WIDE = /^(nodes|persistentvolumes|storageclasses|ingressclasses|customresourcedefinitions)(\/|$)/;

const pluralOf = (kind: string): string =>
  kind
    .toLowerCase()
    .replace(/ss$/, "sse")
    .replace(/cy$/, "cie")
    .replace(/ty$/, "tie")
    .replace(/(?<!points)$/, "s");

/** The API groups of each of Kubernetes' own resources. */
function builtInResources(): Map<string, string[]> {
  const homes = new Map<string, string[]>();
  for (const [version, kinds] of builtInKinds())
    for (const name of [...kinds.keys()].map(pluralOf))
      homes.set(name, [...(homes.get(name) ?? []), apiGroupOf(version)]);
  return homes;
}

const wordsAt = (rule: Values, key: string): string[] =>
  listOf(rule[key])
    .filter((word) => !isOpaque(word))
    .map(String);

function* roleProblems(role: StackObject, homes: Map<string, string[]>, known: Set<string>): Generator<Problem> {
  const rules = mapsAt(role.body, ["rules"]);
  const idle = (what: string, fix: string): Problem =>
    warning(role, `One of its rules ${what}, so that grants nothing.`, fix);
  // Roles often name a resource's former group beside its present one.
  const isGranted = (resource: string, groups: string[]): boolean =>
    rules.some(
      (rule) =>
        wordsAt(rule, "resources").some((one) => one === resource || one === "*") &&
        wordsAt(rule, "apiGroups").some((group) => group === "*" || groups.includes(group)),
    );
  const createsAny = (resource: string): boolean =>
    rules.some(
      (rule) =>
        listOf(rule.resourceNames).length === 0 &&
        wordsAt(rule, "resources").some((one) => one === resource || one === "*") &&
        wordsAt(rule, "verbs").some((verb) => verb === "create" || verb === "*"),
    );
  for (const rule of rules) {
    const [groups = [], resources = [], verbs = []] = ["apiGroups", "resources", "verbs"].map((key) =>
      wordsAt(rule, key),
    );
    if (groups.length === 0 || !groups.every((group) => known.has(group) || NO_GROUPS.test(group))) continue;
    for (const verb of verbs.filter((one) => !VERBS.includes(one)))
      if (NO_VERBS.test(verb) || misspelt(verb, VERBS))
        yield idle(`has the verb ${verb}, which Kubernetes never asks about`, `Use some of ${VERBS.join(", ")}.`);
    if (rule.resourceNames && wordsAt(rule, "resourceNames").some((name) => name.includes("*")))
      yield idle(
        "has a * in its resourceNames, which is no wildcard there",
        "List the names, or remove resourceNames.",
      );
    // The request that creates an object has no name in its path, unless it is for a subresource, or is a patch.
    const uncreatable = resources.find((one) => !one.includes("/") && !createsAny(one));
    if (uncreatable && verbs.includes("create") && !verbs.includes("patch"))
      yield idle(
        `limits create of ${uncreatable} by resourceNames, which a request to create does not have`,
        "Give create a rule of its own, without resourceNames.",
      );
    for (const resource of resources) {
      const [name = "", part] = resource.split("/");
      const meant = homes.has(name) ? name : [pluralOf(name), name.toLowerCase()].find((one) => homes.has(one));
      if (!meant) continue;
      const own = homes.get(meant) ?? [];
      const right = part ? `${meant}/${part === "logs" ? "log" : part}` : meant;
      if (!isGranted(right, own))
        yield idle(
          `names ${resource} in the apiGroups ${JSON.stringify(groups)}, where there is no such resource`,
          `Name ${right} in the group "${own[0]}".`,
        );
      else if (role.kind === "Role" && CLUSTER_WIDE.test(resource) && !isCharts(role))
        yield idle(`names ${resource}, which belong to no namespace`, "Use a ClusterRole and a ClusterRoleBinding.");
    }
  }
}

/** The API server takes any words in a rule. Only those for Kubernetes' own groups are judged. */
export function* grantProblems(stack: RenderedStack): Generator<Problem> {
  const roles = stack.ofKind("Role", "ClusterRole");
  if (roles.length === 0) return;
  const homes = builtInResources();
  const known = new Set([...homes.values()].flat());
  for (const role of roles) yield* roleProblems(role, homes, known);
}
