const { existsSync } = require("node:fs");
const { join } = require("node:path");

const ROOT = join(__dirname, "..");

/**
 * Gives our modules by name, such as cli/main. An installed package has them in dist/. A checkout has their sources,
 * which tsx compiles until `close` is called. Code that never calls `import()` can do without its slower hook.
 * With a `use`, an installed package starts from the bytecode that `keep` stored in an earlier run for that use.
 * @type {(options?: { importsLater?: boolean, use?: string }) =>
 *   Promise<{ load: (name: string) => object, close: () => void, keep: () => void }>}
 */
async function openOwnCode({ importsLater = true, use } = {}) {
  if (!existsSync(join(ROOT, "cli/main.ts"))) {
    const keep = use ? require("./bytecode").loadWithBytecode(join(ROOT, "dist/bundle.js"), use) : () => {};
    return { load: (name) => require(join(ROOT, "dist", name)), close() {}, keep };
  }
  // Otherwise tsx would take the working folder's tsconfig.json.
  process.env.TSX_TSCONFIG_PATH = join(ROOT, "tsconfig.json");
  if (importsLater) (await import("tsx/esm/api")).register();
  return { load: (name) => require(join(ROOT, `${name}.ts`)), close: require("tsx/cjs/api").register(), keep() {} };
}

module.exports = { openOwnCode };
