// Compiling our bundle takes a tenth of a plan's time, so V8's bytecode for it is kept in the user's cache.
const { Buffer } = require("node:buffer");
const { createHash } = require("node:crypto");
const { mkdirSync, readFileSync, writeFileSync } = require("node:fs");
const Module = require("node:module");
const { homedir } = require("node:os");
const { dirname, join } = require("node:path");
const { Script } = require("node:vm");

const SEAL_BYTES = 32;

/**
 * V8 refuses the bytecode of another version, but notices neither damage nor another source of the same length.
 * @type {(source: Buffer, bytecode: Buffer) => Buffer}
 */
const sealOf = (source, bytecode) => createHash("sha256").update(source).update(bytecode).digest();

/** @type {(entry: string, source: Buffer) => Buffer | undefined} */
function keptFor(entry, source) {
  try {
    const kept = readFileSync(entry);
    const bytecode = kept.subarray(SEAL_BYTES);
    return sealOf(source, bytecode).equals(kept.subarray(0, SEAL_BYTES)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Loads a file as `require` would. V8 compiles a function when it is first called, so each `use` has bytecode of its
 * own, and the function that this returns keeps it once the work is done.
 * @type {(file: string, use: string) => () => void}
 */
function loadWithBytecode(file, use) {
  const entry = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "eks-observability", "bytecode", use);
  const source = readFileSync(file);
  const cachedData = keptFor(entry, source);
  const script = new Script(Module.wrap(source.toString()), { filename: file, cachedData });
  const loaded = Object.assign(new Module(file), { filename: file, loaded: true });
  script.runInThisContext()(loaded.exports, Module.createRequire(file), loaded, file, dirname(file));
  require.cache[file] = loaded;
  return () => {
    if (cachedData && !script.cachedDataRejected) return;
    const bytecode = script.createCachedData();
    try {
      mkdirSync(dirname(entry), { recursive: true, mode: 0o700 });
      writeFileSync(entry, Buffer.concat([sealOf(source, bytecode), bytecode]));
    } catch {
      // Where the cache is read-only, the next run compiles again.
    }
  };
}

module.exports = { loadWithBytecode };
