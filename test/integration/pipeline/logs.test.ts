import { appendFileSync } from "node:fs";
import { ROOT_CONTEXT, trace } from "@opentelemetry/api";
import { OTLPLogExporter } from "@opentelemetry/exporter-logs-otlp-proto";
import { Resource } from "@opentelemetry/resources";
import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chartsMissing, render } from "../support/charts";
import { renderedCollector, startCollector } from "../support/collector";
import { criLine, podLog } from "../support/pod-logs";
import { stopAll, until } from "../support/processes";
import { otlp, startLogSink } from "../support/sinks";
import { LINES, SPAN, STACK_TRACES, TRACE } from "./logs-cases";

const POD_LABELS: Record<string, Record<string, string>> = {
  both: { "app.kubernetes.io/name": "checkout", app: "legacy" },
  short: { app: "legacy" },
};

/** A stand-in for k8s_attributes, which needs a cluster: it adds the labels that the configuration asks for. */
function withPodLabels(config: any) {
  const statements = Object.entries(POD_LABELS).flatMap(([pod, labels]) =>
    config.processors.k8s_attributes.extract.labels
      .filter(({ key }: any) => labels[key])
      .map(
        ({ key, tag_name }: any) =>
          `set(resource.attributes["${tag_name}"], "${labels[key]}") where IsMatch(resource.attributes["k8s.pod.name"], "-${pod}")`,
      ),
  );
  config.processors["transform/pods"] = { log_statements: statements };
  for (const pipeline of Object.values<any>(config.service.pipelines))
    pipeline.processors = pipeline.processors?.map((id: string) =>
      id === "k8s_attributes" && pipeline === config.service.pipelines.logs ? "transform/pods" : id,
    );
}

describe.skipIf(chartsMissing)("log parsing", () => {
  let loki: Awaited<ReturnType<typeof startLogSink>>;
  let agent: Awaited<ReturnType<typeof startCollector>>;
  let gateway: typeof agent;
  let alloy: string;

  beforeAll(async () => {
    const rendered = await render("dev", {}, ["otel-agent", "otel-gateway", "fargate-logs"]);
    alloy = rendered.get("ConfigMap", "fargate-logs").data["config.alloy"];
    loki = await startLogSink();
    const options = { peers: { loki: loki.port }, edit: withPodLabels };
    agent = await startCollector(renderedCollector(rendered, "otel-agent"), options);
    gateway = await startCollector(renderedCollector(rendered, "otel-gateway"), options);
  });
  afterAll(stopAll);

  const fileOf = (pod: string) => podLog(agent.root, { namespace: "shop", pod, container: "api" });

  /** A stand-in for Alloy's multiline stages, on the rendered patterns. Each byte is a character, so any byte survives. */
  function joinAsAlloy(lines: (string | Buffer)[]) {
    let entries = lines.map((line) => `${Buffer.from(line).toString("latin1")}\n`);
    for (const [, quoted] of alloy.matchAll(/firstline += (".*")/g)) {
      const joined: string[] = [];
      let started = false;
      for (const entry of entries) {
        const first = new RegExp(JSON.parse(quoted)).test(entry);
        const trimmed = entry.replace(/[\r\n]+$/, "");
        if (first) joined.push(trimmed);
        else joined.push(started ? `${joined.pop()}\n${trimmed}` : entry);
        started ||= first;
      }
      entries = joined;
    }
    return entries;
  }

  function sdk(attributes: Record<string, string>) {
    const provider = new LoggerProvider({ resource: new Resource(attributes) });
    const exporter = new OTLPLogExporter({ url: `http://127.0.0.1:${gateway.ports[4318]}/v1/logs` });
    provider.addLogRecordProcessor(new BatchLogRecordProcessor(exporter));
    return provider;
  }

  const send = {
    files: async (pod: string, lines: (string | Buffer)[]) => fileOf(pod).write(lines),
    /** In the shape of Alloy's otelcol.receiver.loki: a resource for each entry, and the labels on the record. */
    async fargate(pod: string, lines: (string | Buffer)[]) {
      const app = Object.values(POD_LABELS[pod.split("-")[1]] ?? {})[0];
      const labels = {
        namespace: "shop",
        pod,
        container: "api",
        ...(app && { app }),
        job: "loki.source.kubernetes.fargate",
        instance: `shop/${pod}:api`,
      };
      const attributes = Object.entries({ ...labels, "loki.attribute.labels": Object.keys(labels).join() }).map(
        ([key, stringValue]) => ({ key, value: { stringValue } }),
      );
      // The encoder takes only valid text, so each body is written as filler and then overwritten with its bytes.
      const requests = joinAsAlloy(lines).map((entry) => {
        const filler = "\x01".repeat(entry.length);
        const record = { body: { stringValue: filler }, attributes, timeUnixNano: `${Date.now()}000000` };
        const request = Buffer.from(
          otlp.collector.logs.v1.ExportLogsServiceRequest.encode({
            resourceLogs: [{ scopeLogs: [{ logRecords: [record] }] }],
          }).finish(),
        );
        request.write(entry, request.lastIndexOf(filler), "latin1");
        return request;
      });
      const response = await fetch(`http://127.0.0.1:${gateway.ports[4319]}/v1/logs`, {
        method: "POST",
        headers: { "content-type": "application/x-protobuf" },
        body: Buffer.concat(requests),
      });
      expect(response.status).toBe(200);
    },
    async otlp(pod: string, lines: (string | Buffer)[]) {
      const provider = sdk({ "k8s.namespace.name": "shop", "k8s.pod.name": pod, "k8s.container.name": "api" });
      for (const line of lines) provider.getLogger("test").emit({ body: String(line) });
      await provider.shutdown();
    },
  };

  /** A pod's records, once those that hold each of `texts` are in. */
  const stored = (pod: string, ...texts: string[]) =>
    until(
      `the lines of ${pod}`,
      () => {
        const records = loki.records.filter(({ resource }) => resource.pod === pod);
        return texts.every((text) => records.some(({ body }) => body.includes(text))) ? records : undefined;
      },
      30,
    );
  const bodies = async (pod: string, ...texts: string[]) =>
    (await stored(pod, ...texts)).map(({ body }) => body).sort();

  describe.each(["files", "fargate", "otlp"] as const)("from %s", (path) => {
    test("reads levels and ids, keeps each line as it is, and adds nothing else", async () => {
      await send[path](
        `${path}-lines`,
        LINES.map(([line]) => line),
      );
      const records = await stored(`${path}-lines`, ...LINES.map(([line]) => line));
      const found = records.map(({ body, attributes, traceId, spanId }) => [body, { attributes, traceId, spanId }]);
      const expected = LINES.map(([line, level, ids]) => [
        line,
        { attributes: level ? { level } : {}, traceId: ids ? TRACE : "", spanId: ids ? SPAN : "" },
      ]);
      expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
      expect(records).toHaveLength(LINES.length);
    });

    test.each([
      ["both", "checkout"],
      ["short", "legacy"],
      ["none", "api"],
    ])("labels a pod with %s of the app labels as %s", async (labels, app) => {
      const pod = `${path}-${labels}`;
      await send[path](pod, ["hello"]);
      const [{ resource }] = await stored(pod, "hello");
      expect(resource).toEqual({ namespace: "shop", app, container: "api", "service.name": app, env: "dev", pod });
    });
  });

  describe.each(["files", "fargate"] as const)("container output from %s", (path) => {
    test("joins each stack trace, as an error, and leaves the lines around it alone", async () => {
      const entries = Object.entries(STACK_TRACES).flatMap(([name, lines]) => [
        `before ${name}`,
        lines.join("\n"),
        `{"after":"${name}"}`,
      ]);
      await send[path](
        `${path}-stacks`,
        entries.flatMap((entry) => entry.split("\n")),
      );
      expect(await bodies(`${path}-stacks`, ...entries)).toEqual(entries.toSorted());
      const joined = (await stored(`${path}-stacks`)).filter(({ body }) => body.includes("\n"));
      expect(joined.map(({ attributes }) => attributes.level)).toEqual(["error", "error", "error", "error"]);
    });

    test("passes on stray frames, Windows line ends and bytes that are not UTF-8", async () => {
      await send[path](`${path}-odd`, [
        "  stray",
        Buffer.from("caf\xe9 \xff", "latin1"),
        "windows\r",
        "spaced",
        "",
        "last",
      ]);
      expect(await bodies(`${path}-odd`, "stray", "last")).toEqual([
        "  stray",
        "caf\ufffd \ufffd",
        "last",
        "spaced",
        "windows",
      ]);
    });
  });

  test("the agent joins split lines and frames by stream, however they interleave", async () => {
    const parts = [
      criLine('{"msg":"a long ', "P"),
      criLine("Error: boom", "F", "stderr"),
      criLine('line on stderr ","level":"warn"}'),
      criLine("    at main (/app/index.js:1:1)", "F", "stderr"),
    ];
    appendFileSync(fileOf("streams").path, Buffer.concat(parts));
    expect(await bodies("streams", "boom", "long")).toEqual([
      "Error: boom\n    at main (/app/index.js:1:1)",
      '{"msg":"a long line on stderr ","level":"warn"}',
    ]);
  });

  test("the agent keeps chained tracebacks whole, and an error line outside one apart", async () => {
    const chain = [
      ...STACK_TRACES.python,
      "",
      "During handling of the above exception, another exception occurred:",
      "",
      ...STACK_TRACES.python,
    ];
    fileOf("chain").write(["first", "ValueError: only logged", ...chain]);
    expect(await bodies("chain", "first", "During")).toEqual([chain.join("\n"), "ValueError: only logged", "first"]);
  });

  test("the agent keeps a JSON line whole, next to a stack trace or inside one", async () => {
    const [head, ...rest] = STACK_TRACES.python;
    const json = ['{"n":1}', '{"n":2}', '{"n":3}'];
    fileOf("json").write([json[0], head, json[1], ...rest, json[2]]);
    expect(await bodies("json", "Traceback", json[2])).toEqual([STACK_TRACES.python.join("\n"), ...json]);
  });

  test("the agent passes on a line that is not in the runtime's format", async () => {
    appendFileSync(fileOf("torn").path, "torn in half\n");
    expect(await until("the line", () => loki.records.find(({ body }) => body === "torn in half"))).toMatchObject({
      resource: { env: "dev" },
    });
  });

  test("an OTLP record's own service, severity, ids and attributes win over its text", async () => {
    const provider = sdk({ "service.name": "billing", "k8s.pod.name": "sdk" });
    const context = trace.setSpanContext(ROOT_CONTEXT, { traceId: TRACE, spanId: SPAN, traceFlags: 1 });
    const logger = provider.getLogger("test");
    logger.emit({
      body: `level=info trace_id=${"a".repeat(32)}`,
      severityNumber: 18,
      attributes: { order: 7 },
      context,
    });
    logger.emit({ body: "named", severityText: "Warning" });
    logger.emit({ body: { level: "debug" } });
    await provider.shutdown();
    expect(await stored("sdk", "debug")).toMatchObject([
      {
        resource: { app: "billing", "service.name": "billing" },
        attributes: { level: "error", order: 7 },
        traceId: TRACE,
        spanId: SPAN,
      },
      { attributes: { level: "warn" } },
      { body: '{"level":"debug"}', attributes: { level: "debug" } },
    ]);
  });

  test("no statement fails on any of these lines", () => {
    expect(agent.process.output() + gateway.process.output()).not.toContain("failed to execute statement");
  });

  test("Alloy batches, and takes no label from a port, which would tail a container once for each", () => {
    expect(alloy).toContain("logs = [otelcol.processor.batch.fargate.input]");
    expect(alloy).not.toMatch(/_port_|__address__|labelmap/);
  });
});
