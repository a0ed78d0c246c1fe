/* global performance */
// Takes the place of tracing.js in a stack without traces. It times requests, and has no ids and sends nothing.

/** @type {() => { traceId: string, traceparent: string, end(): number }} */
function startSpan() {
  const started = performance.now();
  return { traceId: "", traceparent: "", end: () => performance.now() - started };
}

module.exports = { flush: () => Promise.resolve(), parentOf: () => undefined, startSpan };
