import * as grpc from "@grpc/grpc-js";

// The engine's own limit. A whole stack goes to the policy pack in one message.
const LIMITS = { "grpc.max_receive_message_length": 400 * 1024 * 1024 };

export type Handlers = Record<string, (request: any, call: any) => unknown>;

/** Serves on loopback. Unary handlers return their response; methods left out answer "unimplemented". */
export async function serve(service: any, handlers: Handlers) {
  const server = new grpc.Server(LIMITS);
  const methods = Object.entries(handlers).map(([name, handler]) => [
    name,
    async (call: any, reply?: grpc.sendUnaryData<unknown>) => {
      try {
        const response = await handler(call.request, call);
        reply?.(null, response);
      } catch (error) {
        if (reply) reply(error as Error);
        else call.emit("error", error);
      }
    },
  ]);
  server.addService(service, Object.fromEntries(methods));
  const port = await new Promise<number>((resolve, reject) =>
    server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    ),
  );
  return { port, close: () => server.forceShutdown() };
}

export function connect(Client: any, address: string) {
  const client = new Client(address, grpc.credentials.createInsecure(), { ...LIMITS, "grpc.enable_http_proxy": 0 });
  return {
    call: (method: string, request: unknown) =>
      new Promise<any>((resolve, reject) =>
        client[method](request, (error: Error | null, response: unknown) =>
          error ? reject(error) : resolve(response),
        ),
      ),
    close: () => client.close(),
  };
}
