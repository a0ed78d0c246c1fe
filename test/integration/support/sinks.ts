// Stand-ins for Loki and Tempo: they take OTLP on loopback and keep what arrives. They index and query nothing.
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import * as grpc from "@grpc/grpc-js";
import * as generated from "@opentelemetry/otlp-transformer/build/src/generated/root.js";
import { freePort, stopLater } from "./processes";

/** OTLP's protobuf messages, for decoding requests and for building them. */
export const otlp = ((generated as any).opentelemetry ?? (generated as any).default.opentelemetry).proto;

function plain(value: any): any {
  if (value?.value === "kvlistValue") return attributes(value.kvlistValue.values);
  if (value?.value === "arrayValue") return value.arrayValue.values.map(plain);
  return value?.value === "intValue" ? Number(value.intValue) : value?.[value.value];
}
const attributes = (list: any[] = []): Record<string, any> =>
  Object.fromEntries(list.map(({ key, value }) => [key, plain(value)]));
const hex = (bytes?: Uint8Array) => Buffer.from(bytes ?? []).toString("hex");

function logRecords(body: Buffer, headers: IncomingHttpHeaders) {
  return otlp.collector.logs.v1.ExportLogsServiceRequest.decode(body).resourceLogs.flatMap((group: any) => {
    const resource = attributes(group.resource?.attributes);
    return group.scopeLogs.flatMap(({ logRecords }: any) =>
      logRecords.map((record: any) => ({
        tenant: headers["x-scope-orgid"],
        resource,
        attributes: attributes(record.attributes),
        body: plain(record.body),
        severityText: record.severityText ?? "",
        severityNumber: record.severityNumber ?? 0,
        traceId: hex(record.traceId),
        spanId: hex(record.spanId),
        timeUnixNano: String(record.timeUnixNano),
      })),
    );
  });
}

export function decodeSpans(body: Buffer): any[] {
  return otlp.collector.trace.v1.ExportTraceServiceRequest.decode(body).resourceSpans.flatMap((group: any) =>
    group.scopeSpans.flatMap(({ spans }: any) =>
      spans.map((span: any) => ({
        resource: attributes(group.resource?.attributes),
        attributes: attributes(span.attributes),
        name: span.name,
        traceId: hex(span.traceId),
        spanId: hex(span.spanId),
        parentSpanId: hex(span.parentSpanId),
        kind: span.kind,
        status: span.status?.code ?? 0,
        statusMessage: span.status?.message ?? "",
        events: span.events.map((event: any) => ({ name: event.name, attributes: attributes(event.attributes) })),
      })),
    ),
  );
}

/** Takes OTLP logs at Loki's path. Set `status` to refuse them, `hangs` to answer nothing, or `down()` and `up()` to close and reopen the port. */
export async function startLogSink() {
  const port = await freePort();
  const server = createServer(async (request, response) => {
    const raw = await buffer(request).catch(() => undefined);
    sink.headers.push(request.headers);
    if (sink.hangs) return;
    const status = request.url === "/otlp/v1/logs" ? sink.status : 404;
    if (raw && status < 300) {
      const body = request.headers["content-encoding"] === "gzip" ? gunzipSync(raw) : raw;
      sink.requestBytes.push(body.length);
      for (const record of logRecords(body, request.headers)) sink.records.push(record);
    } else sink.refused++;
    response.writeHead(status).end();
  });
  const sink = {
    port,
    status: 204,
    hangs: false,
    refused: 0,
    headers: [] as IncomingHttpHeaders[],
    records: [] as any[],
    requestBytes: [] as number[],
    up: () => once(server.listen(port, "127.0.0.1"), "listening"),
    down: () => new Promise((closed) => server.close(closed).closeAllConnections()),
  };
  await sink.up();
  stopLater(sink.down);
  return sink;
}

/** Takes OTLP spans over gRPC. Set `available` to false to refuse them. */
export async function startTraceSink() {
  const sink = {
    port: await freePort(),
    available: true,
    refused: 0,
    spans: [] as any[],
    metadata: [] as Record<string, unknown>[],
  };
  const server = new grpc.Server({ "grpc.max_receive_message_length": 4 * 1024 * 1024 });
  const same = (bytes: Buffer) => bytes;
  const handle = (call: any, reply: any) => {
    if (!sink.available) return (sink.refused++, reply({ code: grpc.status.UNAVAILABLE }));
    sink.metadata.push(call.metadata.getMap());
    for (const span of decodeSpans(call.request)) sink.spans.push(span);
    reply(null, Buffer.alloc(0));
  };
  server.register("/opentelemetry.proto.collector.trace.v1.TraceService/Export", handle, same, same, "unary");
  await new Promise((bound) =>
    server.bindAsync(`127.0.0.1:${sink.port}`, grpc.ServerCredentials.createInsecure(), bound),
  );
  stopLater(async () => server.forceShutdown());
  return sink;
}
