// `npm test`. Told of a stack or of manifests, it is the command `test`, as `npm run plan` is `plan`. Else it is the unit suite.
const { spawnSync } = require("node:child_process");
const path = require("node:path");

const args = process.argv.slice(2);
const isCommand = args.some((arg) => /^(-s|--stack|--manifests)(=|$)/.test(arg));
const program = isCommand
  ? [path.join(__dirname, "../bin/eks-observability.js"), "test"]
  : [path.join(path.dirname(require.resolve("vitest/package.json")), "vitest.mjs"), "run", "--project", "unit"];
process.exitCode = spawnSync(process.execPath, [...program, ...args], { stdio: "inherit" }).status ?? 1;
