import { InputError } from "../../lib/input-error";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dump } from "js-yaml";
import { mapAt } from "../../lib/tree";
import type { KubernetesObject } from "../../policy/model/types";
import { SECRET } from "../plan/types";
import { imagesOf } from "../kit/rendered/images";
import type { RenderedStack } from "../kit/rendered/stack";

/** A chart may make up a password or a key as it renders. */
function masked(object: KubernetesObject): KubernetesObject {
  if (object.kind !== "Secret") return object;
  const fields = ["data", "stringData"].filter((field) => typeof object[field] === "object");
  const mask = (field: string): unknown =>
    Object.fromEntries(Object.keys(mapAt(object, [field])).map((key) => [key, SECRET]));
  return { ...object, ...Object.fromEntries(fields.map((field) => [field, mask(field)])) };
}

const toYaml = (objects: KubernetesObject[]): string[] =>
  objects.map((object) => dump(masked(object), { lineWidth: -1, noRefs: true }));
const documents = (texts: string[]): string => texts.map((text) => `---\n${text.trimEnd()}\n`).join("");

/** Writes `<release>.yaml` for each release, `program.yaml` with the program's own objects, and `images.txt`. */
export function writeRendered(folder: string, stack: RenderedStack): void {
  const own = stack.objects.filter(({ release }) => release === undefined).map(({ body }) => body);
  const files = new Map(
    stack.releases.map(({ name, objects, crds }) => [`${name}.yaml`, documents([...crds, ...toYaml(objects)])]),
  );
  files.set("program.yaml", documents(toYaml(own))).set("images.txt", `${imagesOf(stack).join("\n")}\n`);
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) writeFileSync(join(folder, name), text);
  } catch (error) {
    throw new InputError(
      `--out ${folder} cannot be written (${(error as NodeJS.ErrnoException).code}). Name a folder that you can write to.`,
    );
  }
}
