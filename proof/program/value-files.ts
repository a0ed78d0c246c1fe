import { resolve } from "node:path";
import { mapAt, mapsAt } from "../../lib/tree";
import { isMap, mergeValues, type Values } from "../../lib/values";
import { MEBIBYTE } from "../../lib/yaml/limits";
import { readText } from "../files/text";
import { parseConfig } from "../helm/documents";

/** A release's inputs with its `valueYamlFiles` merged under its values, as the provider merges them. */
export function withValueFiles(inputs: Values, home: string): Values {
  const files = mapsAt(inputs, ["valueYamlFiles"]).map(({ path, text = "" }) =>
    mapAt(parseConfig(typeof path === "string" ? readText(resolve(home, path), MEBIBYTE) : String(text)), []),
  );
  const { values = {} } = inputs;
  return files.length > 0 && isMap(values) ? { ...inputs, values: mergeValues(...files, values) } : inputs;
}
