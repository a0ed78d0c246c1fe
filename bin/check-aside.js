// The thread that takes a share of `check`.
const { parentPort } = require("node:worker_threads");
const { openOwnCode } = require("./load");

openOwnCode().then(({ load }) => {
  load("proof/runner/late-modules").loadSeldomUsedPartsLate();
  return load("proof/check/aside").serveShare(parentPort, () => load("proof/stack-files/rehearsal").rehearse());
});
