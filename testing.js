module.exports = require("./dist/proof/testing");
