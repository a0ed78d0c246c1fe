// The fields of a YAML configuration, from the tags of its Go structs, in the form of the parts' fields.txt.
import { join } from "node:path";
import { block } from "./go-calls";
import { goFiles, moduleFolder } from "./sources";

const SCALARS: [RegExp, string][] = [
  [/^string$/, "string"],
  [/^bool$/, "bool"],
  [/^(u?int|float)\d*$/, "number"],
  [/^time\.Duration$/, "duration"],
  [/^model\.Duration$/, "period"],
  [/^(model\.|units\.Base2)Bytes$/, "size"],
];

/** `roots` are types as `import/path.Name`. A type outside `modules`, or one that parses itself, is `any`. */
export function structLines(modules: string[], roots: string[]): string[] {
  const structs = new Map<string, string[]>();

  function named(path: string, name: string): string {
    const id = `${path.split("/").slice(-2).join("_")}.${name}`;
    const module = modules.find((one) => `${path}/`.startsWith(`${one.split("@")[0]}/`));
    if (structs.has(id)) return id;
    const files = module ? goFiles(join(moduleFolder(module), path.slice(module.indexOf("@"))), false) : [];
    const start = new RegExp(`^type ${name} struct \\{$`, "m");
    const file = files.find((text) => start.test(text));
    const parser = new RegExp(`^func \\(\\w+ \\*${name}\\) UnmarshalYAML`, "m");
    const parsesItself = files.some((text) => parser.test(text) && !/type plain/.test(block(text, parser)));
    if (!file || parsesItself || !block(file, start).includes('yaml:"')) return "any";
    const fields: string[] = [];
    structs.set(id, fields);
    for (const line of block(file, start).split("\n")) {
      const [, field, type = field, tag = ""] =
        /^\t([\w.*]+)(?: +([^\s`/]+))?(?:.*`.*yaml:"([^"]*)")?/.exec(line) ?? [];
      const [key, ...options] = tag.split(",");
      if (!field || key === "-" || (!tag && !/^[A-Z]/.test(field))) continue;
      const inner = typeOf(type!, path, file);
      if (options.includes("inline")) fields.push(...(structs.get(inner) ?? ["*=any"]));
      else fields.push(`${key || field.toLowerCase()}=${inner}`);
    }
    return id;
  }

  function typeOf(type: string, path: string, file: string): string {
    const [, wrapper, inner = ""] = /^(\*|\[\]|map\[\w+\])(.*)/.exec(type) ?? [];
    if (wrapper) return (wrapper === "*" ? "" : wrapper === "[]" ? "[]" : "{}") + typeOf(inner, path, file);
    const scalar = SCALARS.find(([pattern]) => pattern.test(type))?.[1];
    const [, alias, name] = /^(?:(\w+)\.)?(\w+)$/.exec(type) ?? [];
    if (scalar || !name) return scalar ?? "any";
    const imported = alias && new RegExp(`^\\t(?:${alias} "(.*)"|"(.*/${alias})")$`, "m").exec(file);
    return named(alias ? (imported && (imported[1] ?? imported[2])) || "" : path, name);
  }

  for (const root of roots) {
    const dot = root.lastIndexOf(".");
    if (named(root.slice(0, dot), root.slice(dot + 1)) === "any") throw new Error(`${root} is no longer a struct.`);
  }
  return [...structs].map(([id, fields]) => [id, ...fields.sort()].join(" ")).sort();
}
