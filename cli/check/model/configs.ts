import { isMap, type Values } from "../../../components/support/values";
import { itemsAt, listOf, mapAt, textAt } from "../../../policy/data";
import { parseConfig } from "../../helm/documents";
import type { StackObject } from "./objects";
import { containersOf, type PodSet } from "./pods";

/** One key of a ConfigMap or a Secret. Quote nothing from a Secret's in a finding. */
export class ConfigFile {
  #parsed?: { value: unknown; error?: string };

  constructor(
    readonly owner: StackObject,
    readonly key: string,
    readonly text: string,
  ) {}

  /** Its content as YAML or JSON; undefined if it is neither. */
  get value(): unknown {
    return (this.#parsed ??= parse(this.text)).value;
  }

  /** Why it is neither, without any of its text. */
  get error(): string | undefined {
    return (this.#parsed ??= parse(this.text)).error;
  }
}

function parse(text: string): { value: unknown; error?: string } {
  try {
    return { value: JSON.parse(text) };
  } catch {
    try {
      return { value: parseConfig(text) };
    } catch (error) {
      const { reason, mark } = error as { reason?: string; mark?: { line: number } };
      return {
        value: undefined,
        error: `${reason?.replace(/\s*(["!]|: ).*/s, "") ?? "it cannot be parsed"} at line ${(mark?.line ?? 0) + 1}`,
      };
    }
  }
}

export function configFiles(owner: StackObject): ConfigFile[] {
  if (owner.kind !== "ConfigMap" && owner.kind !== "Secret") return [];
  return ["data", "stringData"].flatMap((field) =>
    Object.entries(mapAt(owner.body, [field])).flatMap(([key, text]) => {
      if (typeof text !== "string") return [];
      return new ConfigFile(
        owner,
        key,
        owner.kind === "Secret" && field === "data" ? Buffer.from(text, "base64").toString() : text,
      );
    }),
  );
}

export type FilesOf = (kind: "ConfigMap" | "Secret", namespace: string, name: string) => ConfigFile[];

/** The files that a container sees from ConfigMaps and Secrets, by their path in the container. */
export function mountedFiles(pods: PodSet, container: Values, filesOf: FilesOf): Map<string, ConfigFile> {
  const volumes = new Map(itemsAt(pods.spec, ["volumes"]).map(([, volume]) => [volume.name, volume]));
  const mounted = new Map<string, ConfigFile>();
  for (const [, mount] of itemsAt(container, ["volumeMounts"])) {
    const volume = volumes.get(mount.name) ?? {};
    const folder = String(mount.mountPath).replace(/\/$/, "");
    for (const source of [volume, ...itemsAt(volume, ["projected", "sources"]).map(([, item]) => item)]) {
      const [kind, reference] = isMap(source.configMap)
        ? (["ConfigMap", source.configMap] as const)
        : (["Secret", source.secret] as const);
      const items = itemsAt(reference, ["items"]).map(([, item]) => item);
      for (const file of filesOf(
        kind,
        pods.namespace,
        textAt(reference, ["name"]) ?? textAt(reference, ["secretName"]) ?? "",
      )) {
        const path = items.length > 0 ? items.find(({ key }) => key === file.key)?.path : file.key;
        if (typeof path !== "string") continue;
        if (!mount.subPath) mounted.set(`${folder}/${path}`, file);
        else if (mount.subPath === path) mounted.set(folder, file);
      }
    }
  }
  return mounted;
}

/** The value of a container's flag, written `-name=value`, `--name=value` or as two arguments. The last one wins. */
export function flagOf(container: Values, name: string): string | undefined {
  const args = [...listOf(container.command), ...listOf(container.args)].map((arg) => String(arg).replace(/^--/, "-"));
  const index = args.findLastIndex((arg) => arg === `-${name}` || arg.startsWith(`-${name}=`));
  const [arg, next] = [args[index], args[index + 1]];
  if (arg === undefined) return undefined;
  if (arg.includes("=")) return arg.slice(name.length + 2);
  return next === undefined || next.startsWith("-") ? "true" : next;
}

export type ProgramName = "loki" | "tempo" | "collector" | "alloy";

/** A container that runs one of the programs whose configuration the checks read. */
export interface Process {
  program: ProgramName;
  pods: PodSet;
  container: Values;
  files: Map<string, ConfigFile>;
  /** Its main configuration, unless that is in an object that the stack does not hold. */
  config?: ConfigFile;
}

/** By the last part of the image's name, so that a mirror or another tag changes nothing. */
const IMAGES: [ProgramName, RegExp][] = [
  ["loki", /(^|\/)(loki|enterprise-logs)$/],
  ["tempo", /(^|\/)tempo$/],
  ["collector", /(^|\/)(opentelemetry-collector|otelcol|aws-otel-collector)[\w-]*$/],
  ["alloy", /(^|\/)alloy$/],
];

export function processesOf(pods: PodSet, filesOf: FilesOf): Process[] {
  return containersOf(pods, "containers").flatMap((container) => {
    const image = String(container.image).replace(/(:[^/@]*)?(@.*)?$/, "");
    const program = IMAGES.find(([, pattern]) => pattern.test(image))?.[0];
    if (!program) return [];
    const files = mountedFiles(pods, container, filesOf);
    const path =
      program === "alloy"
        ? String(listOf(container.args)[1])
        : flagOf(container, program === "collector" ? "config" : "config.file");
    return { program, pods, container, files, config: files.get(path ?? "") };
  });
}
