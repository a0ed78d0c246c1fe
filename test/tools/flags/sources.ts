// Where the flags are read: a program's own help, a Go module, or a tag of a Git clone.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../../lib/input-error";
import { cacheFolder, executableName } from "../../../proof/helm/cache";
import { runInstaller } from "../recipe";

const isSource = (file: string) => file.endsWith(".go") && !file.endsWith("_test.go");

/** What a test program prints. It gets no credentials, and a screen so wide that no line wraps. */
export function printed(program: string, ...args: string[]): string {
  const path = join(cacheFolder("bin"), executableName(program));
  const { stdout, stderr, error } = spawnSync(path, args, { encoding: "utf8", env: { COLUMNS: "100000" } });
  if (error) throw new InputError(`${path} cannot be run. Run npm run tools.`);
  return stdout + stderr;
}

/** Throws unless a test program is the version that its flags are filed under. */
export function helpOf(program: string, module: string, version: string, ...command: string[]): string {
  const path = join(cacheFolder("bin"), executableName(program));
  const built = runInstaller("go", "Go", ["version", "-m", path]);
  if (!built.includes(`${module}\t${version}`))
    throw new InputError(`${path} is not built from ${module} ${version}. Run npm run tools.`);
  return printed(program, ...command, "--help");
}

const folders = new Map<string, string>();

/** The folder of `path@version` in Go's module cache. */
export function moduleFolder(module: string): string {
  if (!folders.has(module))
    folders.set(
      module,
      JSON.parse(runInstaller("go", "Go", ["mod", "download", "-json", module], { cwd: tmpdir() })).Dir,
    );
  return folders.get(module)!;
}

export const goFiles = (folder: string, recursive: boolean): string[] =>
  readdirSync(folder, { recursive, encoding: "utf8" })
    .filter(isSource)
    .sort()
    .map((file) => readFileSync(join(folder, file), "utf8"));

/** The text of files of a module, and of the Go files under its folders. */
export const inModule = (module: string, ...paths: string[]): string[] =>
  paths
    .map((path) => join(moduleFolder(module), path))
    .flatMap((path) => (/\.(go|mod)$/.test(path) ? readFileSync(path, "utf8") : goFiles(path, true)));

/** The paths of those files in a module's folder that Go builds for Linux. */
export const builtForLinux = (module: string, folder: string): string[] =>
  runInstaller("go", "Go", ["list", "-e", "-find", "-f", '{{join .GoFiles " "}}', `./${folder}`], {
    cwd: moduleFolder(module),
    env: { ...process.env, GOOS: "linux", GOARCH: "amd64" },
  })
    .trim()
    .split(" ")
    .map((file) => `${folder}/${file}`);

/** A module at the version that another requires. */
export function required(by: string, path: string): string {
  const line = inModule(by, "go.mod")[0]!
    .split("\n")
    .find((text) => text.startsWith(`\t${path} v`));
  return `${path}@${line!.split(" ")[1]}`;
}

/** The same at a tag, for the files that mention flags. `clones` holds a clone under the repository's name. */
export const atTag = (clones: string, repository: string, tag: string, ...paths: string[]): string[] =>
  matchingAtTag('flag"|pflag|cobra"', clones, repository, tag, paths);

export function matchingAtTag(
  pattern: string,
  clones: string,
  repository: string,
  tag: string,
  paths: string[],
): string[] {
  const clone = join(clones, repository.split("/")[1]!);
  if (!existsSync(clone)) throw new InputError(`Run: git clone --bare https://github.com/${repository} ${clone}`);
  const git = (...args: string[]) =>
    execFileSync("git", ["-C", clone, ...args], { encoding: "utf8", maxBuffer: 2 ** 28 });
  const files = paths.filter((path) => /\.(go|md|mod)$/.test(path));
  const under = paths.filter((path) => !files.includes(path)).map((folder) => `${folder}/*.go`);
  const found = under.length > 0 ? git("grep", "-l", "-E", pattern, tag, "--", ...under).split("\n") : [];
  return [...files.map((file) => `${tag}:${file}`), ...found.filter(isSource)].map((file) => git("show", file));
}
