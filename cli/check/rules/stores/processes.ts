import { isMap } from "../../../../components/support/values";
import { listOf, read, textAt } from "../../../../policy/data";
import { BUCKET_TYPES } from "../../../../policy/rules/retention/stores";
import { type ConfigFile, flagOf, type Process } from "../../model/configs";
import { groupBy } from "../../model/objects";
import type { RenderedStack } from "../../model/stack";

/** A dotted field of a process's configuration. The flag, where there is one, wins. */
export function fieldOf({ config, container }: Process, field: string, flag?: string): unknown {
  return (flag && flagOf(container, flag)) ?? read(config?.value, field.split("."));
}

export const isOn = (value: unknown): boolean => /^(true|yes|on|1)$/i.test(String(value));
export const isDisabled = (value: unknown): boolean => /^(false|no|off|0)$/i.test(String(value));

export const targetsOf = (process: Process): string[] =>
  String(fieldOf(process, "target", "target") ?? "all").split(",");

export const replicasOf = (processes: Process[]): number => processes.reduce((sum, { pods }) => sum + pods.replicas, 0);

/** A program's long-running processes, by the release that installs them. */
export function installations(stack: RenderedStack, program: "loki" | "tempo"): [Process, ...Process[]][] {
  const servers = stack.processes(program).filter(({ pods }) => !/Job|Pod/.test(pods.controller));
  return [...groupBy(servers, ({ pods }) => pods.owner.release ?? pods.namespace).values()] as [
    Process,
    ...Process[],
  ][];
}

/** The file of per-tenant overrides that a Loki or a Tempo reads. */
export function overridesFile(process: Process): ConfigFile | undefined {
  const path =
    process.program === "loki"
      ? fieldOf(process, "runtime_config.file", "runtime-config.file") ||
        fieldOf(process, "limits_config.per_tenant_override_config")
      : fieldOf(process, "overrides.per_tenant_override_config", "config.per-user-override-config");
  return process.files.get(String(path));
}

export const isReadable = ({ config }: Process): boolean => isMap(config?.value);

/** Whether the plan makes a bucket for a store, or the role with which it uses an existing one. */
export const hasBucket = ({ plan }: RenderedStack, store: string): boolean =>
  plan.resources.some(
    ({ type, name }) => [...BUCKET_TYPES, "aws:iam/role:Role"].includes(type) && name.includes(store),
  );

export const argsOf = ({ container }: Process): unknown[] => [...listOf(container.command), ...listOf(container.args)];

/** `3.7` for an image tagged 3.7.6. */
export const minorOf = ({ container }: Process): string | undefined =>
  /:v?(\d+\.\d+)\.\d+[^/]*$/.exec(textAt(container, ["image"]) ?? "")?.[1];
