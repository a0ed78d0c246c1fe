// The thread in which a project's program runs. It loads the SDKs before it is told what to plan.
const { join } = require("node:path");
const { Worker } = require("node:worker_threads");

/** @type {Worker | undefined} */
let early;

/** @type {(...hints: string[]) => Worker} */
const start = (...hints) =>
  new Worker(join(__dirname, "run-program.js"), {
    argv: ["plain", ...hints],
    execArgv: [],
    stdout: true,
    stderr: true,
  });

/**
 * Starts one for a command, which `takeThread` may want later. If it does not, the thread keeps nothing waiting.
 * @type {(command: string) => void}
 */
function startEarly(command) {
  early = start(command);
  early.unref();
}

/** @type {() => Worker} */
function takeThread() {
  const thread = early ?? start();
  early = undefined;
  thread.ref();
  return thread;
}

module.exports = { startEarly, takeThread };
