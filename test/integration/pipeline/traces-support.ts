import { createHash } from "node:crypto";
import * as grpc from "@grpc/grpc-js";
import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { Resource } from "@opentelemetry/resources";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { render } from "../support/charts";
import { type CollectorOptions, renderedCollector, startCollector } from "../support/collector";
import { freePort, stopLater, until } from "../support/processes";
import { otlp } from "../support/sinks";

export const PROMETHEUS_HOST = "prometheus-kube-prometheus-stack-prometheus";

export const gatewayOf = async (stack: string, traces = {}, more = {}) =>
  renderedCollector(await render(stack, { traces, ...more }, ["otel-gateway"]), "otel-gateway");

export const prometheusSpec = async () =>
  (await render("prod", {}, ["kube-prometheus-stack"])).ofKind("Prometheus")[0].spec;

/** Starts a gateway whose span metrics leave every half second. */
export const startGateway = (rendered: ReturnType<typeof renderedCollector>, options: CollectorOptions) =>
  startCollector(rendered, {
    ...options,
    edit(config) {
      config.connectors.span_metrics.metrics_flush_interval = "500ms";
      options.edit?.(config);
    },
  });

/** Trace ids that look random and are the same in every run. */
export const traceIds = (seed: string, count: number) =>
  Array.from({ length: count }, (_, index) => createHash("md5").update(`${seed}${index}`).digest("hex"));

/** What k8s_attributes would add. It is not in the test build, so the senders state it. */
export const podResource = (service: string, pod = `${service}-0`) =>
  new Resource({ "service.name": service, "k8s.namespace.name": "shop", "k8s.pod.name": pod });

type SpanShape = { name?: string | ((index: number) => string); error?: boolean; milliseconds?: number; pod?: string };

/** One finished SDK span in each of these traces. */
export function spansOf(
  service: string,
  ids: string[],
  { name = "GET /", error, milliseconds = 20, pod }: SpanShape = {},
) {
  const memory = new InMemorySpanExporter();
  const spanProcessors = [new SimpleSpanProcessor(memory)];
  const tracer = new BasicTracerProvider({ resource: podResource(service, pod), spanProcessors }).getTracer("test");
  for (const [index, traceId] of ids.entries()) {
    const parent = trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId: "1".repeat(16), traceFlags: 1 });
    const options = { kind: SpanKind.SERVER, startTime: new Date(START) };
    const span = tracer.startSpan(typeof name === "string" ? name : name(index), options, parent);
    if (error) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end(new Date(START + milliseconds));
  }
  return memory.getFinishedSpans();
}
const START = Date.now() - 5000;

async function exportWith(exporter: any, spans: unknown[]) {
  const result: any = await new Promise((done) => exporter.export(spans, done));
  await exporter.shutdown();
  if (result.code !== 0) throw result.error ?? new Error("The export failed");
}

export const send = (gateway: { ports: Record<number, number> }, spans: unknown[]) =>
  exportWith(new OTLPTraceExporter({ url: `http://127.0.0.1:${gateway.ports[4318]}/v1/traces` }), spans);

const same = (bytes: Buffer) => bytes;

export function callGrpc(port: number, method: string, body: Uint8Array) {
  const client = new grpc.Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure());
  return new Promise((resolve, reject) =>
    client.makeUnaryRequest(method, same, same, Buffer.from(body), (error) => (error ? reject(error) : resolve(null))),
  ).finally(() => client.close());
}

/** A stand-in for load_balancing, which the test build lacks: it sends each span to one of `targets` by its trace id. */
export async function startRouterStandIn() {
  const EXPORT = "/opentelemetry.proto.collector.trace.v1.TraceService/Export";
  const Request = otlp.collector.trace.v1.ExportTraceServiceRequest;
  const [port, targets, server] = [await freePort(), [] as number[], new grpc.Server()];
  const share = (body: Buffer, index: number) => {
    const request = Request.decode(body);
    for (const scope of request.resourceSpans.flatMap((group: any) => group.scopeSpans))
      scope.spans = scope.spans.filter((span: any) => span.traceId[0] % targets.length === index);
    return Request.encode(request).finish();
  };
  const route = (call: any, reply: any) =>
    Promise.all(targets.map((target, index) => callGrpc(target, EXPORT, share(call.request, index)))).then(
      () => reply(null, Buffer.alloc(0)),
      reply,
    );
  server.register(EXPORT, route, same, same, "unary");
  await new Promise((bound) => server.bindAsync(`127.0.0.1:${port}`, grpc.ServerCredentials.createInsecure(), bound));
  stopLater(async () => server.forceShutdown());
  /** Puts an exporter to the stand-in in load_balancing's place, with the same queue. */
  const edit = (config: any) => {
    const { sending_queue, retry_on_failure } = config.exporters.load_balancing;
    const endpoint = `127.0.0.1:${port}`;
    config.exporters["otlp_grpc/stand-in"] = { endpoint, tls: { insecure: true }, sending_queue, retry_on_failure };
    config.service.pipelines["traces/hop"].exporters = ["otlp_grpc/stand-in"];
  };
  return { targets, edit };
}

type Prometheus = { query(expression: string): Promise<{ value: number }[]>; api(path: string, query: any): any };

export const reaches = (prometheus: Prometheus, expression: string, value: number) =>
  until(
    `${expression} to be ${value}`,
    async () => {
      const found = (await prometheus.query(expression))[0]?.value;
      if (found !== value) throw new Error(`it is ${found}`);
      return true;
    },
    40,
  );

export const exemplarsOf = async (prometheus: Prometheus, query: string): Promise<string[]> =>
  (await prometheus.api("query_exemplars", { query })).flatMap(({ exemplars }: any) =>
    exemplars.map(({ labels }: any) => labels.trace_id),
  );
