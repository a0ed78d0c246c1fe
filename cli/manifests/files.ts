import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors";

export interface ManifestFile {
  path: string;
  /** Named on the command line, and not merely found in a folder, where other YAML is to be expected. */
  named: boolean;
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    // Reading it as a file then says what is wrong.
    return false;
  }
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    throw new InputError(
      `${folder} cannot be listed (${(error as NodeJS.ErrnoException).code}). Check its mode and owner.`,
    );
  }
}

function* filesUnder(folder: string, visited: Set<string>): Generator<string> {
  const real = realpathSync(folder);
  if (visited.has(real)) return;
  visited.add(real);
  for (const name of entriesOf(folder)) {
    if (name.startsWith(".") || name === "node_modules") continue;
    const path = join(folder, name);
    if (isFolder(path)) yield* filesUnder(path, visited);
    else if (/\.(ya?ml|json)$/i.test(name)) yield path;
  }
}

/** The files that the paths stand for, each once. Folders are searched to any depth, leaving out hidden entries. */
export function manifestFiles(paths: string[]): ManifestFile[] {
  const files = new Map<string, ManifestFile>();
  for (const given of paths) {
    const named = !isFolder(given);
    const found = named ? [given] : [...filesUnder(given, new Set())];
    if (found.length === 0) throw new InputError(`${given} holds no .yaml, .yml or .json file. Check the path.`);
    for (const path of found) if (named || !files.has(join(path))) files.set(join(path), { path, named });
  }
  return [...files.values()];
}
