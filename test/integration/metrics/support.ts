import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { freePort, stopLater } from "../support/processes";

/** A stand-in for the operator, for the fields that it only respells. */
export function snakeCase(value: any): any {
  if (Array.isArray(value)) return value.map(snakeCase);
  if (typeof value !== "object") return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      snakeCase(item),
    ]),
  );
}

export async function serve(listener: RequestListener) {
  const port = await freePort();
  const server = createServer(listener).listen(port, "127.0.0.1");
  await once(server, "listening");
  stopLater(async () => server.close().closeAllConnections());
  return port;
}

/** A stand-in for the Kubernetes API: it lists these pods, and its watch reports no change. */
export function servePods(items: any[]) {
  return serve((request, response) => {
    const query = new URL(request.url!, "http://127.0.0.1").searchParams;
    // Refusing to stream the list makes the client ask for it plainly.
    if (query.has("sendInitialEvents")) return void response.writeHead(400).end();
    response.writeHead(200, { "content-type": "application/json" });
    if (query.has("watch")) response.flushHeaders();
    else response.end(JSON.stringify({ apiVersion: "v1", kind: "PodList", metadata: { resourceVersion: "1" }, items }));
  });
}
