import { InputError } from "../../lib/input-error";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { suggest } from "../../lib/nearest";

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

export interface StackChoice {
  stack: string;
  /** Where to look for the project. Default: the working folder. */
  folder?: string;
  /** Read in place of the stack's own file. */
  config?: string;
  /** Hears that a shipped file stands in for a missing one. */
  note?(note: string): void;
  warn?(warning: string): void;
}

/** The file that is named, or the stack's in the working folder, or else the shipped one. */
export function findStackFile({ stack, folder = ".", config, note }: StackChoice): string {
  if (config !== undefined) return config;
  const name = `Pulumi.${stack}.yaml`;
  const file = join(folder, FOLDER, name);
  if (existsSync(file)) return file;
  // Where Pulumi keeps a stack's file when the project has no stackConfigDir.
  if (existsSync(join(folder, name))) return join(folder, name);

  const shipped = join(shippedFolder(), name);
  if (existsSync(shipped)) {
    note?.(`${file} does not exist, so the shipped ${shipped} is used.`);
    return shipped;
  }
  const stacks = [...new Set([join(folder, FOLDER), folder, shippedFolder()].flatMap(stacksIn))];
  throw new InputError(
    `${file} does not exist. ${stacks.length > 0 ? `${suggest(stack, stacks)} ` : ""}Create it, or name a file with --config.`,
  );
}
