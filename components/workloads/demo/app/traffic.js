/* global AbortSignal, fetch */
// Slow and failed requests are evenly spaced, not random, so that no unlucky run fires an alert.
const { setTimeout: sleep } = require("node:timers/promises");
const { log } = require("./log");

const { FRONTEND_URL, REQUESTS, REQUESTS_PER_SECOND, SLOW_EVERY, FAIL_EVERY } = process.env;

/** @type {(number: number) => string} */
function queryOf(number) {
  // Half a period in, so that even the first run is soon seen to fail once.
  if (number % Number(FAIL_EVERY) === Math.floor(Number(FAIL_EVERY) / 2)) return "?simulate=error";
  return number % Number(SLOW_EVERY) === 0 ? "?simulate=slow" : "";
}

/** @type {(number: number) => Promise<string>} */
async function outcomeOf(number) {
  try {
    const reply = await fetch(`${FRONTEND_URL}/checkout${queryOf(number)}`, { signal: AbortSignal.timeout(8000) });
    await reply.arrayBuffer();
    return reply.ok ? "succeeded" : "failed";
  } catch {
    return "unanswered";
  }
}

/** @type {() => Promise<void>} */
async function main() {
  const pending = [];
  for (let number = 1; number <= Number(REQUESTS); number++) {
    pending.push(outcomeOf(number));
    await sleep(1000 / Number(REQUESTS_PER_SECOND));
  }
  const counts = { succeeded: 0, failed: 0, unanswered: 0 };
  for (const outcome of await Promise.all(pending)) counts[outcome]++;
  log(counts.succeeded > 0 ? "info" : "error", "traffic sent", counts);
  process.exitCode = counts.succeeded > 0 ? 0 : 1;
}

// As a container's first process, Node would otherwise ignore the signal.
process.once("SIGTERM", () => process.exit(143));
void main();
