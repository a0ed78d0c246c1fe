import { read, textAt } from "../../../lib/tree";
import { isMap } from "../../../lib/values";
import { flagOf, type Process } from "./configs";

/** A dotted field of a process's configuration. The flag, where there is one, wins. */
export function fieldOf({ config, container }: Process, field: string, flag?: string): unknown {
  return (flag && flagOf(container, flag)) ?? read(config?.value, field.split("."));
}

export const readsAsTrue = (value: unknown): boolean => /^(true|yes|on|1)$/i.test(String(value));
export const isDisabled = (value: unknown): boolean => /^(false|no|off|0)$/i.test(String(value));

export const targetsOf = (process: Process): string[] =>
  String(fieldOf(process, "target", "target") ?? "all").split(",");

export const replicasOf = (processes: Process[]): number => processes.reduce((sum, { pods }) => sum + pods.replicas, 0);

export const isReadable = ({ config }: Process): boolean => isMap(config?.value);

/** `3.7` for an image tagged 3.7.6. */
export const minorOf = ({ container }: Pick<Process, "container">): string | undefined =>
  /:v?(\d+\.\d+)\.\d+[^/]*$/.exec(textAt(container, ["image"]) ?? "")?.[1];

/** Whether a Loki or Tempo process runs everything, or has one of these targets. */
export const hasTarget = (process: Process, ...targets: string[]): boolean =>
  targetsOf(process).some((name) => ["all", "scalable-single-binary", ...targets].includes(name));

/** The sections of a store's configuration that only some components read. */
const READERS: [RegExp, string[]][] = [
  [/^ruler(_storage)?\./, ["ruler", "backend"]],
  [/^frontend\./, ["query-frontend", "read"]],
  [/^(querier\.)?frontend_worker\./, ["querier", "read"]],
  [/^query_range\./, ["query-frontend", "read"]],
  [/^metrics_generator\./, ["metrics-generator"]],
  [/^common\.compactor_|index_gateway_client/, ["querier", "read", "ruler", "backend"]],
  [/^ingester\./, ["ingester", "write"]],
  [/^compactor\./, ["compactor", "backend"]],
  [/^distributor\./, ["distributor", "write"]],
  [/^chunk_store_config\./, ["querier", "read", "ingester", "write"]],
];

/** Whether a Loki or Tempo process uses a dotted field of the file that it shares with the others. */
export function readsSection(process: Process, field: string): boolean {
  const readers = READERS.find(([section]) => section.test(field))?.[1];
  return !readers || hasTarget(process, ...readers);
}
