// Keeps dist/ equal to the TypeScript sources, compiling only the files that changed. Types are tsc's job.
const fs = require("node:fs");
const path = require("node:path");

const ROOT = path.join(__dirname, "..");
const BUNDLE_FOLDER = path.join(ROOT, "dist", "bundle");
const SOURCE_FOLDERS = ["cli", "components", "infra", "lib", "policy", "proof"];
/** These tell Pulumi how to start a folder, and would mislead it in dist/. */
const PROJECT_FILES = ["package.json", "PulumiPolicy.yaml", "start.js", "tsconfig.json"];

/** @type {(folder: string) => string[]} */
function filesUnder(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (!entry.isDirectory()) return [file];
    return entry.name === "node_modules" ? [] : filesUnder(file);
  });
}

/** @type {(source: string) => string | Buffer} */
function compile(source) {
  if (!source.endsWith(".ts")) return fs.readFileSync(source);
  return require("esbuild").transformSync(fs.readFileSync(source, "utf8"), {
    loader: "ts",
    format: "cjs",
    platform: "node",
    target: "node20",
    supported: { "dynamic-import": false },
    sourcefile: path.relative(ROOT, source),
    tsconfigRaw: fs.readFileSync(path.join(ROOT, "tsconfig.json"), "utf8"),
  }).code;
}

/**
 * Writes beside the target and renames, because two commands may build at once.
 * @type {(target: string, content: string | Uint8Array, modified?: Date) => void}
 */
function writeWhole(target, content, modified = new Date()) {
  const partial = `${target}.${process.pid}.partial`;
  fs.mkdirSync(path.dirname(target), { recursive: true });
  fs.writeFileSync(partial, content);
  fs.utimesSync(partial, modified, modified);
  fs.renameSync(partial, target);
}

/** @type {(source: string, target: string) => void} */
function refresh(source, target) {
  const { mtime } = fs.statSync(source);
  if (fs.statSync(target, { throwIfNoEntry: false })?.mtime.getTime() === mtime.getTime()) return;
  writeWhole(target, compile(source), mtime);
}

/**
 * Returns the sources.
 * @type {() => string[]}
 */
function build() {
  const built = new Set();
  const files = SOURCE_FOLDERS.flatMap((folder) => filesUnder(path.join(ROOT, folder)));
  const sources = files.filter((file) => !PROJECT_FILES.includes(path.basename(file)));
  for (const source of sources) {
    const target = path.join(ROOT, "dist", path.relative(ROOT, source)).replace(/\.ts$/, ".js");
    refresh(source, target);
    built.add(target);
  }
  for (const file of filesUnder(path.join(ROOT, "dist"))) {
    const isKept =
      file.startsWith(BUNDLE_FOLDER) || file.endsWith(".partial") || built.has(file.replace(/\.d\.ts$/, ".js"));
    if (!isKept) fs.rmSync(file, { force: true });
  }
  return sources;
}

module.exports = { build, BUNDLE_FOLDER, ROOT, writeWhole };
if (require.main === module) build();
