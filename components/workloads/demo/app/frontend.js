/* global AbortSignal, URL, fetch */
const { serve } = require("./server");
const { startSpan } = require("./tracing");

serve("/checkout", [200, 502], async (query, parent) => {
  const url = new URL(`/stock?${query}`, process.env.BACKEND_URL);
  const span = startSpan("GET /stock", "client", parent);
  const attributes = { "http.request.method": "GET", "server.address": url.hostname };
  try {
    const reply = await fetch(url, { headers: { traceparent: span.traceparent }, signal: AbortSignal.timeout(5000) });
    await reply.arrayBuffer();
    span.end({ ...attributes, "http.response.status_code": reply.status }, !reply.ok);
    if (reply.ok) return { status: 200, body: { ordered: true } };
    return { status: 502, body: { error: `The backend answered ${reply.status}` } };
  } catch (error) {
    span.end({ ...attributes, "error.type": error.name }, true);
    return { status: 502, body: { error: `The backend did not answer: ${error.cause?.code ?? error.message}` } };
  }
});
