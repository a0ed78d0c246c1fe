import { mapAt } from "../../../lib/tree";
import { valueAt } from "../../../lib/values";
import type { PolicyConfig } from "../../../policy/config";
import { evaluateObject, type ObjectViolation } from "../../../policy/evaluate";
import type { KubernetesObject, Violation } from "../../../policy/model/types";
import type { Plan } from "../../recording/types";
import type { StackObject } from "../rendered/objects";

export interface Finding {
  /** The name of the check, or of the policy. */
  check: string;
  /** An error makes `check` exit 1. */
  level: "error" | "warning";
  /** What it is about, such as `Job shop/migrate`. */
  object: string;
  /** What is wrong. */
  message: string;
  /** What to change. */
  fix: string;
  /** Where the object is written, for `--manifests`. */
  file?: string;
  line?: number;
}

/** The objects that have an error. To report each cause once, the real programs are not heard on those. */
export const faultyObjects = (findings: Finding[]): Set<string> =>
  new Set(findings.flatMap(({ level, object }) => (level === "error" ? object : [])));

/** `Job shop/migrate`. */
export function objectName(object: KubernetesObject): string {
  const [namespace, name, generateName] = ["namespace", "name", "generateName"].map((key) =>
    valueAt(object, ["metadata", key]),
  );
  return `${object.kind} ${namespace ? `${String(namespace)}/` : ""}${String(name ?? generateName ?? "(unnamed)")}`;
}

/** For a text whose last sentence is its fix, which a finding states apart. A single sentence has none. */
function splitFix(text: string): [cause: string, fix: string | undefined] {
  const [, cause = text, fix] = /^(.*\.) ([A-Z].*)$/s.exec(text) ?? [];
  return [cause, fix];
}

/** Puts a subject before a parser's complaint, and takes the fix off its end. The fault has no full stop. */
export function faultAndFix(subject: string, problem: string): [fault: string, fix: string] {
  const [clause, fix = "Correct it."] = splitFix(problem);
  return [`${subject} ${clause.replace(/\.$/, "")}`, fix];
}

export function policyFinding(violation: Omit<Violation, "urn">, object: string): Finding {
  const [message, fix = message] = splitFix(violation.message);
  const level = violation.level === "mandatory" ? "error" : "warning";
  return { check: violation.policy, level, object, message, fix };
}

/** What the per-object rules find in an object, in the namespace that it is installed in. */
export function violationsOf(
  { body, namespace, release }: StackObject,
  { resources }: Plan,
  config: PolicyConfig,
): ObjectViolation[] {
  const placed = { ...body, metadata: { ...mapAt(body, ["metadata"]), ...(namespace && { namespace }) } };
  return evaluateObject(placed, config, { resources, release });
}
