import { valueAt } from "../../components/support/values";
import type { KubernetesObject, Level } from "../../policy/types";
import type { Block } from "../report";

export interface Finding {
  check: string;
  level: "error" | "warning";
  object: string;
  message: string;
  fix: string;
  /** Where the object is written, for `--manifests`. */
  file?: string;
  line?: number;
}

/** `Job shop/migrate`. */
export function objectName(object: KubernetesObject): string {
  const [namespace, name, generateName] = ["namespace", "name", "generateName"].map((key) =>
    valueAt(object, ["metadata", key]),
  );
  return `${object.kind} ${namespace ? `${String(namespace)}/` : ""}${String(name ?? generateName ?? "(unnamed)")}`;
}

/** A policy's message ends with its fix, which a finding states apart. */
export function policyFinding(violation: { policy: string; level: Level; message: string }, object: string): Finding {
  const [, message = violation.message, fix = violation.message] = /^(.*\.) ([A-Z].*)$/s.exec(violation.message) ?? [];
  return {
    check: violation.policy,
    level: violation.level === "mandatory" ? "error" : "warning",
    object,
    message,
    fix,
  };
}

export const hasErrors = (findings: Finding[]): boolean => findings.some(({ level }) => level === "error");

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** The findings, errors first, under a heading that says what was checked. */
export function findingBlocks(checked: string, findings: Finding[]): Block[] {
  const [errors = [], warnings = []] = (["error", "warning"] as const).map((wanted) =>
    findings.filter(({ level }) => level === wanted),
  );
  const items = [...errors, ...warnings].map(({ check, level, object, message, fix, file, line }) => {
    const subject = file === undefined ? object : `${file}:${line}`;
    return `${subject}: ${level} [${check}] ${message}${fix === message ? "" : ` Fix: ${fix}`}`;
  });
  const heading = `Checked ${checked}: ${counted(errors.length, "error")}, ${counted(warnings.length, "warning")}`;
  return items.length > 0 ? [{ heading }, { items }] : [{ heading }];
}
