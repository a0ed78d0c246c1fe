import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../../support/files";

/**
 * The outputs that a provider fills in where the program does not, and so leaves unknown in the preview of a new
 * resource. Its SDK declares those as never undefined.
 */
export function computedOutputs(type: string): string[] {
  const [provider, module] = type.split(":");
  const file = join(ROOT, "node_modules/@pulumi", provider, `${module.replace(/^index\//, "")}.d.ts`);
  const declared = [...readFileSync(file, "utf8").matchAll(/^ {4}readonly (\w+): pulumi\.Output<([^]*?)>;$/gm)];
  return declared.filter(([, , holds]) => !holds.endsWith("| undefined")).map(([, name]) => name);
}
