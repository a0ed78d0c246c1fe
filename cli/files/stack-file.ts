import { isMap } from "../../components/support/values";
import { PROJECT, type StackConfig } from "../../infra/settings/load";
import { ENCRYPTED } from "../../infra/settings/problems";
import { InputError } from "../errors";
import { MEBIBYTE, readText } from "./text";
import { parseYaml } from "./yaml";

const TOP_LEVEL_KEYS = ["config", "encryptionsalt", "encryptedkey", "secretsprovider", "environment"];

function readConfigSection(file: string): Record<string, unknown> {
  const documents = parseYaml(readText(file, MEBIBYTE), file).filter(({ value }) => value !== null);
  if (documents.length > 1)
    throw new InputError(
      `${file} holds ${documents.length} YAML documents, and Pulumi reads only the first. Merge them.`,
    );
  const top = documents[0]?.value ?? {};
  if (!isMap(top) || !isMap(top.config ?? {}))
    throw new InputError(`${file} is not a stack file. It needs a "config:" map, with aws:region in it.`);
  const strays = Object.keys(top).filter((key) => !TOP_LEVEL_KEYS.includes(key));
  if (strays.length > 0) {
    throw new InputError(
      strays
        .map(
          (key) =>
            `${file}: ${key} is at the top level, where Pulumi ignores it. Settings go indented under "config:".`,
        )
        .join("\n"),
    );
  }
  if (top.environment)
    console.warn(
      `warning: ${file} imports Pulumi ESC environments, which cannot be read offline. Their values are left out.`,
    );
  return isMap(top.config) ? top.config : {};
}

/** Reads a stack file into what the Pulumi CLI would give the program, with a stand-in for each encrypted value. */
export function readStackFile(file: string): StackConfig {
  const values = new Map<string, string>();
  const secretKeys = new Set<string>();
  for (const [written, value] of Object.entries(readConfigSection(file))) {
    const key = written.includes(":") ? written : `${PROJECT}:${written}`;
    if (values.has(key)) throw new InputError(`${file}: ${key} is set twice, with and without its prefix. Remove one.`);
    const json = JSON.stringify(value ?? "", (_, node: unknown) => {
      if (!isMap(node) || Object.keys(node).length !== 1 || typeof node.secure !== "string") return node;
      secretKeys.add(key);
      return ENCRYPTED;
    });
    values.set(key, json.startsWith('"') ? (JSON.parse(json) as string) : json);
  }
  return { values: Object.fromEntries(values), secretKeys: [...secretKeys] };
}
