// The thread that takes a share of `check`.
const { parentPort } = require("node:worker_threads");
const { openOwnCode } = require("./load");

openOwnCode({ use: "aside" }).then(async ({ load, keep }) => {
  load("proof/runner/late-modules").loadSeldomUsedPartsLate();
  await load("proof/check/aside").serveShare(parentPort, () => load("proof/stack-files/rehearsal").rehearse());
  keep();
});
