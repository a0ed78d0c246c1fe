// Found by its name. A "main" or "exports" in package.json would make Pulumi run this file in place of infra/.
module.exports = require("./dist/components");
