import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { suggest } from "../../components/support/nearest";
import { InputError } from "../errors";

const FOLDER = "stacks";

function stacksIn(folder: string): string[] {
  return statSync(folder, { throwIfNoEntry: false })?.isDirectory()
    ? readdirSync(folder).flatMap((name) => /^Pulumi\.(.+)\.yaml$/.exec(name)?.[1] ?? [])
    : [];
}

/** The package's own stacks. This file runs from dist/, or from the sources in a test. */
function shippedFolder(): string {
  const top = join(__dirname, "../..");
  return existsSync(join(top, "package.json")) ? join(top, FOLDER) : join(top, "..", FOLDER);
}

/** The file of a stack in the working folder, or else the shipped one, with a note that says so. */
export function findStackFile(stack: string): string {
  const name = `Pulumi.${stack}.yaml`;
  const file = join(FOLDER, name);
  if (existsSync(file)) return file;
  // Where Pulumi keeps a stack's file when the project has no stackConfigDir.
  if (existsSync(name)) return name;

  const shipped = join(shippedFolder(), name);
  if (existsSync(shipped)) {
    console.warn(`note: ${file} does not exist, so the shipped ${shipped} is used.`);
    return shipped;
  }
  const stacks = [...new Set([FOLDER, ".", shippedFolder()].flatMap(stacksIn))];
  throw new InputError(
    `${file} does not exist. ${stacks.length > 0 ? `${suggest(stack, stacks)} ` : ""}Create it, or name a file with --config.`,
  );
}
