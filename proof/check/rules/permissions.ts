import { listOf, mapsAt, read, textAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import type { Permission } from "../../part-api/check/permissions";
import { type Check, error, type Problem, warning } from "../../part-api/check/rule";
import { accountOf, type PodSet } from "../../part-api/rendered/pods";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { plansCluster } from "./references/existence";

/** A rule, and the one namespace that it holds in, if it is bound in one. */
type Grant = [rule: Values, namespace: string];

/** Roles that a cluster brings, and that give none of what is asked here. */
const IDLE_ROLES = /^(system:auth-delegator|extension-apiserver-authentication-reader)$/;

/** Undefined where the stack does not hold the account, or all of its roles. */
function grantsOf(pods: PodSet, stack: RenderedStack): Grant[] | undefined {
  const account = accountOf(pods);
  if (!stack.find("ServiceAccount", pods.namespace, account)) return undefined;
  const groups = ["system:authenticated", "system:serviceaccounts", `system:serviceaccounts:${pods.namespace}`];
  const grants: Grant[] = [];
  for (const { body, namespace } of stack.ofKind("RoleBinding", "ClusterRoleBinding")) {
    const isBound = mapsAt(body, ["subjects"]).some((subject) =>
      subject.kind === "Group"
        ? groups.includes(String(subject.name))
        : subject.name === account && (subject.namespace ?? namespace) === pods.namespace,
    );
    const [kind = "Role", name = ""] = ["kind", "name"].map((key) => textAt(body, ["roleRef", key]));
    if (!isBound || IDLE_ROLES.test(name)) continue;
    const role = stack.find(kind, kind === "Role" ? namespace : "", name);
    if (!role || read(role.body, ["aggregationRule"])) return undefined;
    grants.push(...mapsAt(role.body, ["rules"]).map((rule): Grant => [rule, namespace]));
  }
  return grants;
}

function allows([rule, bound]: Grant, verb: string, resource: string, namespace: string): boolean {
  const [name = "", group = ""] = resource.split(/\.(.*)/);
  const has = (field: string, ...wanted: string[]): boolean =>
    listOf(rule[field]).some((item) => item === "*" || wanted.includes(String(item)));
  return (
    (bound === "" || bound === namespace) &&
    has("verbs", verb) &&
    // A rule without apiGroups passes here, because the schema check reports it.
    (has("apiGroups", group) || !rule.apiGroups) &&
    has("resources", name, name.replace(/.*\//, "*/"))
  );
}

function* podProblems(pods: PodSet, needs: Permission[], stack: RenderedStack): Generator<Problem> {
  const grants = grantsOf(pods, stack);
  if (!grants) return;
  const lacks = needs.flatMap(({ user, resources, verbs = ["list", "watch"], namespaces = [""] }) => {
    const isAllowed = (resource: string): boolean =>
      verbs.every((verb) => namespaces.every((at) => grants.some((grant) => allows(grant, verb, resource, at))));
    const missing = resources.filter((resource) => !isAllowed(resource));
    const where = namespaces.includes("") ? "" : ` in ${namespaces.join(", ")}`;
    return missing.length > 0 ? `${verbs.join(" and ")} ${missing.join(", ")}${where}, which ${user} needs` : [];
  });
  if (lacks.length === 0) return;
  // On an existing cluster the user may have bound the account themselves, so an account with no grant gets only a
  // warning.
  yield (grants.length > 0 || plansCluster(stack) ? error : warning)(
    pods.owner,
    `Its service account ${accountOf(pods)} may not ${[...new Set(lacks)].join("; nor ")}.`,
    "Add a rule for that to the account's ClusterRole.",
  );
}

/**
 * Each configured component may do what it asks of the Kubernetes API. An account that is bound to a role outside the
 * stack is taken to have every permission.
 */
export const permissions: Check = {
  name: "permissions",
  onFiles: "blind",
  *run({ stack, parts }) {
    const needs = parts.flatMap((part) => [...(part.permissions?.(stack) ?? [])]);
    for (const pods of new Set(needs.map((need) => need.pods))) {
      const own = needs.filter((need) => need.pods === pods);
      if (pods.replicas > 0) yield* podProblems(pods, own, stack);
    }
  },
};
