import { InputError } from "../../lib/input-error";
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join, sep } from "node:path";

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

/** `*` stays within a name, and `**` does not. A pattern matches from any folder on, and all that is under it. */
function excluder(patterns: string[]): (path: string) => boolean {
  const parts: Record<string, string> = { "**/": "(.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
  const expressions = patterns.map((pattern) => {
    const source = pattern.replace(/^\.?\/|\/$/g, "").replace(/\*\*\/?|[^\w/]/g, (mark) => parts[mark] ?? `\\${mark}`);
    return new RegExp(`(^|/)${source}(/|$)`);
  });
  return (path) => expressions.some((expression) => expression.test(path.replaceAll(sep, "/")));
}

const isChart = (folder: string): boolean => existsSync(join(folder, "Chart.yaml"));

/** Manifest files, and the folders of Helm charts. */
function* entriesUnder(
  folder: string,
  isExcluded: (path: string) => boolean,
  visited = new Set<string>(),
): Generator<string> {
  const real = realpathSync(folder);
  if (visited.has(real)) return;
  visited.add(real);
  if (isChart(folder)) return yield folder;
  for (const name of entriesOf(folder)) {
    const path = join(folder, name);
    if (name.startsWith(".") || name === "node_modules" || isExcluded(path)) continue;
    if (isFolder(path)) yield* entriesUnder(path, isExcluded, visited);
    else if (/\.(ya?ml|json)$/i.test(name)) yield path;
  }
}

/** The files that the paths stand for, each once. Folders are searched to any depth, leaving out hidden entries. */
export function manifestFiles(paths: string[], exclude: string[] = []): { files: ManifestFile[]; charts: string[] } {
  const isExcluded = excluder(exclude);
  const files = new Map<string, ManifestFile>();
  for (const given of paths.filter((path) => !isExcluded(path))) {
    const named = !isFolder(given);
    const found = named ? [given] : [...entriesUnder(given, isExcluded)];
    if (found.length === 0 && exclude.length === 0)
      throw new InputError(`${given} holds no .yaml, .yml or .json file. Check the path.`);
    for (const path of found) if (named || !files.has(join(path))) files.set(join(path), { path, named });
  }
  const all = [...files.values()];
  const charts = all.filter(({ path, named }) => !named && isChart(path));
  return { files: all.filter((file) => !charts.includes(file)), charts: charts.map(({ path }) => path) };
}
