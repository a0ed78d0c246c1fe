import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { stopLater } from "../../support/processes";

/**
 * A stand-in for the cluster's network, as the API server sees it. An address is looked up and never dialled. With no
 * port for it the call is refused, as that to a Service with no ready pod is.
 */
export async function serveEgress(socket: string, loopbackPortOf: (address: string) => number | undefined) {
  const server = createServer().on("connect", ({ url = "" }, caller) => {
    caller.on("error", () => caller.destroy());
    const port = loopbackPortOf(url.split(":")[0]);
    if (!port) return caller.end("HTTP/1.1 502 Bad Gateway\r\n\r\n");
    const pod = connect(port, "127.0.0.1", () => {
      caller.write("HTTP/1.1 200 OK\r\n\r\n");
      caller.pipe(pod).pipe(caller);
    });
    pod.on("error", () => caller.destroy()).on("close", () => caller.destroy());
  });
  await once(server.listen(socket), "listening");
  stopLater(async () => server.close());
}
