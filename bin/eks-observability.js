#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { join } = require("node:path");

// A checkout holds the build script and may have newer sources than dist/. An installed package has neither.
const buildScript = join(__dirname, "../scripts/build.js");
if (existsSync(buildScript)) require(buildScript).build();

require("../dist/cli/main").main(process.argv.slice(2));
