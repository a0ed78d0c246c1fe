import { mapsAt } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** The API server takes any subject. One may be made elsewhere, so it takes an unbound namesake to suspect a slip. */
export function* bindingProblems(stack: RenderedStack): Generator<Problem> {
  const subjects = stack.ofKind("RoleBinding", "ClusterRoleBinding").flatMap((binding) =>
    mapsAt(binding.body, ["subjects"])
      .filter(({ kind }) => kind === "ServiceAccount")
      .map(({ name, namespace }) => ({
        binding,
        name: String(name),
        namespace: String(namespace || binding.namespace),
      })),
  );
  for (const { binding, name, namespace } of subjects) {
    if (name === "default" || stack.find("ServiceAccount", namespace, name)) continue;
    const namesake = stack.ofKind("ServiceAccount").find((account) => account.name === name);
    const isBound = subjects.some(
      (one) => one.binding === binding && one.name === name && one.namespace === namesake?.namespace,
    );
    if (namesake && !isBound)
      yield warning(
        binding,
        `It grants its role to the ServiceAccount ${name} in ${namespace}, but that account is in ${namesake.namespace}.`,
        `Set the subject's namespace to ${namesake.namespace}.`,
      );
  }
}
