#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { setFlagsFromString } = require("node:v8");
const { openOwnCode } = require("./load");
const { startEarly } = require("./thread");

// A command is too short for most of V8's optimising to pay. So it waits twenty times as long, and inlines nothing.
const isNode20 = process.versions.node.startsWith("20.");
setFlagsFromString(isNode20 ? "--interrupt-budget=1500000" : "--invocation-count-for-turbofan=60000");
setFlagsFromString("--no-turbo-inlining");

const argv = process.argv.slice(2);
const planning = ["plan", "check", "test"].find((command) => command === argv[0]);
// At the top of a project, the SDKs can load while the command line and the stack file are read.
if (planning && existsSync("Pulumi.yaml") && existsSync("index.ts")) startEarly(planning);
openOwnCode({ use: planning }).then(async ({ load, keep }) => {
  load("proof/runner/late-modules").loadSeldomUsedPartsLate();
  await load("cli/main").main(argv);
  keep();
});
