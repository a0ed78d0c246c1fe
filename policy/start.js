const { existsSync } = require("node:fs");
const { join } = require("node:path");

// A checkout runs the sources, which Pulumi compiles. An installed package has only the compiled rules.
require(existsSync(join(__dirname, "index.ts")) ? "./index.ts" : "../dist/policy");
