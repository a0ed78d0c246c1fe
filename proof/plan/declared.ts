import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Values } from "../../lib/values";

function placeholder(type: string, text: string): unknown {
  if (type.endsWith("[]")) return [1, 2, 3].map((index) => placeholder(type.slice(0, -2), `${text}-${index}`));
  if (type === "string") return text;
  return type === "number" ? 1 : type === "boolean" ? false : {};
}

/** The text of the declarations of a resource or a function, such as `aws:rds/instance:Instance`. */
function declarations(token: string, home: string): string {
  const [provider = "", module = "", member = ""] = token.split(":");
  const folder = module.replace(/\/[^/]*$/, "").replace(/^index$/, "");
  const file = join("@pulumi", provider, folder, `${member.charAt(0).toLowerCase()}${member.slice(1)}.d.ts`);
  const roots = createRequire(join(home, "index.js")).resolve.paths("@pulumi/pulumi") ?? [];
  const path = roots.map((root) => join(root, file)).find((candidate) => existsSync(candidate));
  return path ? readFileSync(path, "utf8") : "";
}

/**
 * A placeholder for each output that a provider's SDK declares as always there. A resource's nested outputs are left
 * unknown, as in a preview; a function's are empty maps.
 */
export function declaredOutputs(token: string, home: string, name: string): Values {
  if (token.startsWith("kubernetes:")) return {};
  const text = declarations(token, home);
  const result = /^export interface \w+Result \{$[^]*?^\}/m.exec(text)?.[0];
  const fields = result
    ? result.matchAll(/^ {4}readonly (\w+): (.*?)(?:;|$)/gm)
    : text.matchAll(/^ {4}readonly (\w+): pulumi\.Output<(string|number|boolean|string\[\])>;/gm);
  return Object.fromEntries(
    [...fields].map(([, key = "", type = ""]) => [key, placeholder(type, `${name}-${key.toLowerCase()}`)]),
  );
}
