// Builds what the package ships: the compiled sources, and the components' types.
const { execFileSync } = require("node:child_process");
const { realpathSync } = require("node:fs");
const path = require("node:path");
const { build } = require("./build");

const ROOT = path.join(__dirname, "..");

// An install from git runs only "prepare". So does `npm ci` in a checkout, which needs no package and should be quick.
const inCheckout = realpathSync(process.env.INIT_CWD ?? ROOT) === realpathSync(ROOT);
if (process.env.npm_lifecycle_event !== "prepare" || !inCheckout) {
  build();
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "--project", "tsconfig.types.json"], {
    cwd: ROOT,
    stdio: "inherit",
  });
}
