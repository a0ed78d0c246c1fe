/* global AbortSignal, fetch, performance, setInterval */
// W3C trace context and OTLP/HTTP JSON, written out because the stock image has no SDK. A real service uses one.
const { randomBytes } = require("node:crypto");
const { log } = require("./log");

/** @typedef {{ traceId: string, spanId: string }} Context */
/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {Context & { traceparent: string, end(attributes: Attributes, failed: boolean): number }} Span */

const KINDS = { server: 2, client: 3 };
const STATUS_ERROR = 2;
const MAX_WAITING = 2000;
const TRACEPARENT = /^00-(?!0{32})([0-9a-f]{32})-(?!0{16})([0-9a-f]{16})-[0-9a-f]{2}$/;

/** @type {(attributes: Attributes) => object[]} */
const encode = (attributes) =>
  Object.entries(attributes).map(([key, value]) => ({
    key,
    value: typeof value === "number" ? { intValue: String(value) } : { stringValue: value },
  }));

const { OTEL_EXPORTER_OTLP_ENDPOINT, OTEL_RESOURCE_ATTRIBUTES = "", OTEL_SERVICE_NAME } = process.env;
const stated = OTEL_RESOURCE_ATTRIBUTES.split(",").filter(Boolean);
const resource = {
  attributes: encode({
    ...Object.fromEntries(stated.map((pair) => pair.split("="))),
    "service.name": OTEL_SERVICE_NAME,
  }),
};

/** @type {object[]} */
const waiting = [];

/**
 * The caller's context. A header that is missing or malformed gives none, which starts a new trace.
 * @type {(header: unknown) => Context | undefined}
 */
function parentOf(header) {
  const [, traceId, spanId] = TRACEPARENT.exec(String(header)) ?? [];
  return traceId && spanId ? { traceId, spanId } : undefined;
}

/**
 * Every span is sent, since the gateway samples. `end` returns the span's length in milliseconds.
 * @type {(name: string, kind: keyof typeof KINDS, parent?: Context) => Span}
 */
function startSpan(name, kind, parent) {
  const ids = { traceId: parent?.traceId ?? randomBytes(16).toString("hex"), spanId: randomBytes(8).toString("hex") };
  const startNanos = BigInt(Date.now()) * 1_000_000n;
  const started = performance.now();
  return {
    ...ids,
    traceparent: `00-${ids.traceId}-${ids.spanId}-01`,
    end(attributes, failed) {
      const milliseconds = performance.now() - started;
      if (waiting.length < MAX_WAITING) {
        waiting.push({
          ...ids,
          parentSpanId: parent?.spanId,
          name,
          kind: KINDS[kind],
          startTimeUnixNano: String(startNanos),
          endTimeUnixNano: String(startNanos + BigInt(Math.round(milliseconds * 1e6))),
          attributes: encode(attributes),
          status: failed ? { code: STATUS_ERROR } : {},
        });
      }
      return milliseconds;
    },
  };
}

/** @type {() => Promise<void>} */
async function send() {
  const spans = waiting.splice(0);
  if (spans.length === 0) return;
  try {
    const reply = await fetch(`${OTEL_EXPORTER_OTLP_ENDPOINT}/v1/traces`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ resourceSpans: [{ resource, scopeSpans: [{ scope: { name: "demo" }, spans }] }] }),
      signal: AbortSignal.timeout(5000),
    });
    await reply.arrayBuffer();
    if (!reply.ok) throw new Error(`The gateway answered ${reply.status}`);
  } catch (error) {
    log("warn", "spans dropped", { spans: spans.length, reason: String(error) });
  }
}

let sending = Promise.resolve();

/**
 * Resolves once every span that has ended is sent or dropped.
 * @type {() => Promise<void>}
 */
const flush = () => (sending = sending.then(send));

setInterval(flush, 1000).unref();

module.exports = { flush, parentOf, startSpan };
