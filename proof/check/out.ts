import { InputError } from "../../lib/input-error";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dump } from "js-yaml";
import { type Arrow, flowchart } from "../../lib/mermaid";
import { mapAt } from "../../lib/tree";
import type { KubernetesObject } from "../../policy/model/types";
import type { Masker } from "../recording/masking";
import { SECRET } from "../recording/types";
import { imagesOf } from "../part-api/rendered/images";
import { ruleFileName, ruleFileOf } from "../part-api/rendered/rule-files";
import type { RenderedStack } from "../part-api/rendered/stack";

/** A chart may make up a password or a key as it renders. */
function withoutSecretData(object: KubernetesObject): KubernetesObject {
  if (object.kind !== "Secret") return object;
  const fields = ["data", "stringData"].filter((field) => typeof object[field] === "object");
  const mask = (field: string): unknown =>
    Object.fromEntries(Object.keys(mapAt(object, [field])).map((key) => [key, SECRET]));
  return { ...object, ...Object.fromEntries(fields.map((field) => [field, mask(field)])) };
}

/** By this line, a later run knows the files that it may remove. */
const HEADER = "# Written by eks-observability check.\n";

const documents = (texts: string[]): string => HEADER + texts.map((text) => `---\n${text.trimEnd()}\n`).join("");

/** Removes what an earlier run wrote for a release or a rule that is gone. */
function removeStale(folder: string, current: Map<string, string>): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const file = join(folder, entry.name);
    const isOther = entry.isFile() && entry.name.endsWith(".yaml") && !current.has(entry.name);
    if (isOther && readFileSync(file, "utf8").startsWith(HEADER)) rmSync(file);
  }
}

function writeFiles(folder: string, files: Map<string, string>): void {
  mkdirSync(folder, { recursive: true });
  removeStale(folder, files);
  for (const [name, text] of files) writeFileSync(join(folder, name), text);
}

/**
 * Writes `<release>.yaml` for each release, `program.yaml` with the program's own objects, `images.txt`, the picture
 * `flows.mmd`, and in `rules/` each PrometheusRule as a file for promtool.
 */
export function writeRendered(folder: string, stack: RenderedStack, flows: Arrow[], masked: Masker): void {
  const yamlOf = (value: object): string => dump(masked(value), { lineWidth: -1, noRefs: true });
  const toYaml = (objects: KubernetesObject[]): string[] => objects.map(withoutSecretData).map(yamlOf);
  const own = stack.objects.filter(({ release }) => release === undefined).map(({ body }) => body);
  const files = new Map(
    stack.releases.map(({ name, objects, crds }) => [`${name}.yaml`, documents([...crds, ...toYaml(objects)])]),
  );
  files.set("program.yaml", documents(toYaml(own))).set("images.txt", `${masked(imagesOf(stack)).join("\n")}\n`);
  files.set("flows.mmd", `${flowchart(masked(flows)).join("\n")}\n`);
  const rules = stack.ofKind("PrometheusRule");
  try {
    writeFiles(folder, files);
    writeFiles(
      join(folder, "rules"),
      new Map(rules.map((one) => [ruleFileName(one), HEADER + yamlOf(ruleFileOf(one))])),
    );
  } catch (error) {
    throw new InputError(
      `--out ${folder} cannot be written (${(error as NodeJS.ErrnoException).code}). Name a folder that you can write to.`,
    );
  }
}
