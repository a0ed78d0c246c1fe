// Node 20 has no compile cache of its own.
const fs = require("node:fs");
const Module = require("node:module");
const { dirname } = require("node:path");
const { Script } = require("node:vm");

/** @type {(file: string, data: Buffer) => void} */
function save(file, data) {
  try {
    fs.writeFileSync(`${file}.${process.pid}.cache`, data);
    fs.renameSync(`${file}.${process.pid}.cache`, file);
  } catch {
    // The package may be read-only, and then each run compiles.
  }
}

/**
 * Loads a bundle with the code that V8 compiled in an earlier run for the same purpose, which is kept beside it.
 * @type {(file: string, purpose: string) => { exports: object, keepCompiled: () => void }}
 */
function loadCached(file, purpose) {
  // V8 checks its own version, but of the source only its length.
  const cache = `${file}.${Math.floor(fs.statSync(file).mtimeMs)}.${purpose}.cache`;
  const cachedData = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
  const script = new Script(Module.wrap(fs.readFileSync(file, "utf8")), { filename: file, cachedData });
  const loaded = { exports: {} };
  script.runInThisContext()(loaded.exports, Module.createRequire(file), loaded, file, dirname(file));
  const isCached = cachedData !== undefined && !script.cachedDataRejected;
  return { exports: loaded.exports, keepCompiled: () => isCached || save(cache, script.createCachedData()) };
}

module.exports = { loadCached };
