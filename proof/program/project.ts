import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { PROJECT } from "../../infra/settings/load";
import { InputError } from "../../lib/input-error";
import { mapAt, textAt } from "../../lib/tree";
import { isMap, type Values } from "../../lib/values";
import { MEBIBYTE } from "../../lib/yaml/limits";
import { parseYaml } from "../../lib/yaml/parse";
import { readText } from "../files/text";

/** A Pulumi project other than this one. */
export interface Project {
  name: string;
  folder: string;
  /** Its program: a file or a folder. */
  main: string;
  /** `runtime.options`. */
  options: Values;
  /** Where its stack files are. */
  stacks: string;
  /** What Pulumi.yaml gives every stack, by full key. */
  defaults: Record<string, string>;
}

function defaultsIn(config: Values, project: string): Project["defaults"] {
  const entries = Object.entries(config).flatMap(([key, stated]) => {
    const value = isMap(stated) ? (stated.value ?? stated.default) : stated;
    const text = typeof value === "string" ? value : JSON.stringify(value);
    return value === undefined ? [] : [[key.includes(":") ? key : `${project}:${key}`, text]];
  });
  return Object.fromEntries(entries) as Project["defaults"];
}

/** The project that Pulumi would run from a folder, unless that is this one or there is none. */
export function foreignProject(start = "."): Project | undefined {
  const folder = resolve(start);
  const file = ["Pulumi.yaml", "Pulumi.yml"].map((name) => join(folder, name)).find((path) => existsSync(path));
  if (!file) return dirname(folder) === folder ? undefined : foreignProject(dirname(folder));
  const top = parseYaml(readText(file, MEBIBYTE), file)[0]?.value;
  const name = textAt(top, ["name"]);
  if (name === PROJECT) return undefined;
  if (!name) throw new InputError(`${file} has no name, which Pulumi refuses. Add one.`);
  const runtime = textAt(top, ["runtime"]) ?? textAt(top, ["runtime", "name"]);
  if (runtime !== "nodejs")
    throw new InputError(
      `${file} has the runtime ${runtime ?? "of none"}, and only a nodejs program can be planned. Render its objects and use check --manifests.`,
    );
  return {
    name,
    folder,
    main: resolve(folder, textAt(top, ["main"]) ?? "."),
    options: mapAt(top, ["runtime", "options"]),
    stacks: resolve(folder, textAt(top, ["stackConfigDir"]) ?? "."),
    defaults: defaultsIn(mapAt(top, ["config"]), name),
  };
}
