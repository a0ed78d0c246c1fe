/* global URLSearchParams, setTimeout */
const { createServer } = require("node:http");
const { log } = require("./log");
const metrics = require("./metrics");
const { flush, parentOf, startSpan } = require("./tracing");

/** @typedef {{ status: number, body: object }} Answer */
/** @typedef {(query: URLSearchParams, span: import("./tracing").Span) => Promise<Answer>} Handler */

/**
 * Serves one route, with a span, a log line and metrics for each of its requests. Probes and scrapes get none.
 * @type {(route: string, statuses: number[], handle: Handler) => void}
 */
function serve(route, statuses, handle) {
  const { HOST, PORT, DRAIN_SECONDS } = process.env;
  let stopping = false;
  metrics.declare(statuses);

  const server = createServer(async (request, response) => {
    /** @type {(status: number, type: string, body: string) => void} */
    const reply = (status, type, body) =>
      void response.writeHead(status, { "content-type": type, ...(stopping && { connection: "close" }) }).end(body);
    const [path, search] = (request.url ?? "").split("?");
    if (path === "/healthz") return reply(200, "text/plain", "ok\n");
    if (path === "/metrics") {
      const { type, body } = metrics.exposition(request.headers.accept);
      return reply(200, type, body);
    }
    if (path !== route || request.method !== "GET") return reply(404, "text/plain", `Try GET ${route}\n`);

    const span = startSpan(`GET ${route}`, "server", parentOf(request.headers.traceparent));
    const { status, body } = await handle(new URLSearchParams(search), span).catch((error) => ({
      status: 500,
      body: { error: String(error) },
    }));
    reply(status, "application/json", `${JSON.stringify({ ...body, trace_id: span.traceId })}\n`);

    const failed = status >= 500;
    const attributes = { "http.request.method": "GET", "http.route": route, "http.response.status_code": status };
    const milliseconds = span.end(attributes, failed);
    metrics.record(status, milliseconds / 1000, span.traceId);
    log(failed ? "error" : "info", `GET ${route}`, {
      trace_id: span.traceId,
      span_id: span.spanId,
      status_code: status,
      response_time_ms: Number(milliseconds.toFixed(1)),
      ...(failed && body),
    });
  });
  server.listen(Number(PORT), HOST, () => log("info", "listening", { port: Number(PORT) }));

  // A pod gets requests for a moment after SIGTERM, until every node has dropped it from the Service.
  process.once("SIGTERM", () => {
    stopping = true;
    log("info", "stopping");
    setTimeout(() => server.close(() => flush().then(() => process.exit(0))), Number(DRAIN_SECONDS) * 1000);
  });
}

module.exports = { serve };
