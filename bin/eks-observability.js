#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { setTimeout } = require("node:timers");
const { setFlagsFromString } = require("node:v8");
const { openOwnCode } = require("./load");
const { startEarly } = require("./thread");

// Most commands end before V8's optimising compiler would pay for its time, so it starts late.
setFlagsFromString("--no-opt");
setTimeout(() => setFlagsFromString("--opt"), 1500).unref();

const argv = process.argv.slice(2);
// At the top of a project, the SDKs can load while the command line and the stack file are read.
if (["plan", "check", "test"].includes(argv[0]) && existsSync("Pulumi.yaml") && existsSync("index.ts"))
  startEarly(argv[0]);
openOwnCode().then(({ load }) => {
  load("proof/runner/late-modules").loadSeldomUsedPartsLate();
  return load("cli/main").main(argv);
});
