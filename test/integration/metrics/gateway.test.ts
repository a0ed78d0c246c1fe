import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { COLLECTOR_METRICS } from "../../../components/contracts/stack-metrics";
import { storedNames } from "../../../components/observability/collectors/shared/stored-names";
import { gatewayOf, PROMETHEUS_HOST, reaches, send, spansOf, startGateway, traceIds } from "../pipeline/traces-support";
import { skippingCharts } from "../support/charts";
import { metricsOf } from "../support/collector";
import { stopAll } from "../support/processes";
import { startPrometheus } from "../support/prometheus";
import { from, ids, type Kind, metric, sendMetrics } from "./otlp";

const LIMIT = 1000;

const drop = [
  { metric: "debug_.*" },
  { metric: "wait_seconds_bucket" },
  { metric: "noise", job: "store/cart" },
  { metric: "local", namespace: "preview" },
  { job: "muted" },
  { metric: "split_.*", label: "user_id", splitsSeries: true },
  { metric: "whole_.*", label: "build", splitsSeries: false },
  { metric: "target_info", label: "process_command_line", splitsSeries: false },
  { metric: "traces_spanmetrics_latency_.*", job: "spans of chatty" },
  { metric: "traces_spanmetrics_.*", job: "spans of urls", label: "span_name", splitsSeries: true },
];

describe.skipIf(skippingCharts)("the gateway's metrics, on the real collector and Prometheus", () => {
  let prometheus: Awaited<ReturnType<typeof startPrometheus>>;
  let gateway: Awaited<ReturnType<typeof startGateway>>;
  let exports = 0;

  /** Sends an export, and waits until Prometheus has all that the gateway passes on. */
  async function deliver(...senders: object[]) {
    const mark = `mark_${++exports}`;
    await sendMetrics(gateway, ...senders, from("marker", [metric("gauge", mark)]));
    await reaches(prometheus, mark, 1);
  }

  /** Each metric's number of series. */
  const stored = async (selector: string) =>
    Object.fromEntries(
      (await prometheus.query(`count by (__name__) (${selector})`)).map(({ labels, value }) => [
        labels.__name__,
        value,
      ]),
    );
  const valuesOf = async (query: string) => (await prometheus.query(query)).map(({ value }) => value);

  beforeAll(async () => {
    prometheus = await startPrometheus({ enableOTLPReceiver: true, tsdb: { outOfOrderTimeWindow: "1h" } });
    gateway = await startGateway(await gatewayOf("dev", {}, { metrics: { drop, otlpSampleLimit: LIMIT } }), {
      peers: { [PROMETHEUS_HOST]: prometheus.port },
      // Shows the name that the gateway has worked out, as a label.
      edit(config) {
        const show = 'set(datapoint.attributes["expected"], metric.metadata["gateway.name"])';
        const conditions = ['resource.attributes["service.name"] == "names"'];
        config.processors["transform/app-metrics"].metric_statements.push(storedNames(), {
          context: "datapoint",
          conditions,
          statements: [show],
        });
      },
    });
  });
  // A statement that fails is only logged, and so is a request that Prometheus refuses.
  afterEach(() =>
    expect(
      /(failed to (execute|eval)|Exporting failed.*prometheus-0).*/.exec(gateway.process.output())?.[0],
    ).toBeUndefined(),
  );
  afterAll(stopAll);

  it("knows each metric by the name that Prometheus gives it", async () => {
    const names = ["http.server.duration", "a..b-c", "_x.total.y", "9lives", "size.bytes", "hit.ratio", "job:rate"];
    const units = ["", "1", "s", "ms", "By", "By/s", "{request}", "{packet}/s", "%", "1/h", "Cel", "widgets", "m/s2"];
    const kinds: Kind[] = ["gauge", "counter", "upDown", "delta", "exponential"];
    const metrics = names.flatMap((name) =>
      units.flatMap((unit) => kinds.map((kind) => metric(kind, name, [{ sent: `${kind} ${name} ${unit}` }], { unit }))),
    );
    await deliver(from("names", metrics));
    const { result } = await prometheus.api("query", { query: '{job="names", sent!=""}' });
    expect(result).toHaveLength(metrics.length);
    expect(result.map(({ metric }: any) => metric).filter((one: any) => one.__name__ !== one.expected)).toEqual([]);
  });

  describe("metrics.drop", () => {
    it("drops metrics of every type by their stored names, and keeps the rest", async () => {
      const kinds: Kind[] = ["gauge", "counter", "delta", "histogram", "exponential", "summary"];
      const debug = kinds.map((kind) => metric(kind, `debug.${kind}`));
      await deliver(from("plain", [...debug, metric("counter", "not.debug.orders"), metric("gauge", "debugger")]));
      expect(await stored('{job="plain"}')).toEqual({ not_debug_orders_total: 1, debugger: 1, target_info: 1 });
    });

    it("keeps the sum and the count of a histogram whose buckets are dropped", async () => {
      await deliver(from("waits", [metric("histogram", "wait", [{}], { unit: "s", value: 7 })]));
      expect(await valuesOf("wait_seconds_count + wait_seconds_sum")).toEqual([14]);
      expect(await valuesOf('wait_seconds_bucket{le!="+Inf"}')).toEqual([]);
    });

    it("keeps to a rule's job or namespace", async () => {
      const both = [metric("gauge", "noise"), metric("gauge", "local")];
      await deliver(
        from("cart", both, { "service.namespace": "store" }),
        from("store/cart", both, { "k8s.pod.name": "joined" }),
        from("cart", both, { "k8s.namespace.name": "preview" }),
        from("muted", both),
      );
      expect(await stored('{job="store/cart"}')).toEqual({ local: 2, target_info: 2 });
      expect(await stored('{job="cart"}')).toEqual({ noise: 1, target_info: 1 });
      expect(await stored('{job="muted"}')).toEqual({});
    });

    it("adds up the series that only a removed label told apart, and drops those that cannot be added", async () => {
      const points = [...ids(5), { route: "/other" }];
      const kinds: Kind[] = ["gauge", "counter", "delta", "histogram", "exponential", "summary"];
      for (const value of [2, 3])
        await deliver(
          from(
            "split",
            kinds.map((kind) => metric(kind, `split.${kind}`, points, { value })),
          ),
        );
      expect(await stored('{job="split", user_id!=""}')).toEqual({});
      const merged = (name: string) => valuesOf(`${name}{route=""}`);
      for (const name of ["split_gauge", "split_counter_total", "split_histogram_count"])
        expect(await merged(name), name).toEqual([15]);
      expect(await merged("split_delta_total")).toEqual([25]);
      expect(await valuesOf('count_over_time(split_counter_total{route=""}[5m])')).toEqual([2]);
      expect([await merged("split_summary_count"), await merged("split_exponential")]).toEqual([[], []]);
      expect(await stored('{__name__=~"split_(summary_count|exponential)", route="/other"}')).toEqual({
        split_summary_count: 1,
        split_exponential: 1,
      });
    });

    it("keeps every series when it removes a label that splits none", async () => {
      const points = ["a", "b"].map((route) => ({ route, build: "42" }));
      const metrics = [metric("summary", "whole.summary", points), metric("gauge", "other", points)];
      await deliver(from("whole", metrics, { "process.command_line": "run", "host.arch": "arm64" }));
      expect(await stored('{job="whole", build="", route!=""}')).toEqual({
        whole_summary: 2,
        whole_summary_count: 2,
        whole_summary_sum: 2,
      });
      expect(await stored('{job="whole", build="42"}')).toEqual({ other: 2 });
      expect(await valuesOf('target_info{job="whole", host_arch="arm64", process_command_line=""}')).toEqual([1]);
    });

    it("applies to span metrics", async () => {
      for (const service of ["chatty", "urls", "calm"])
        await send(gateway, spansOf(service, traceIds(service, 4), { name: (index) => `GET /${index}` }));
      await reaches(prometheus, "sum(traces_spanmetrics_calls_total)", 12);
      const of = (service: string) => stored(`{service_name="${service}", le=""}`);
      const each = (series: number) => ({
        traces_spanmetrics_calls_total: series,
        traces_spanmetrics_latency_count: series,
        traces_spanmetrics_latency_sum: series,
      });
      expect(await of("calm")).toEqual(each(4));
      expect(await of("urls")).toEqual(each(1));
      expect(await of("chatty")).toEqual({ traces_spanmetrics_calls_total: 4 });
    });
  });

  describe("the sample limit", () => {
    const report = (job: string) => prometheus.query(`otlp_sample_limit_ratio{job="${job}"}`);

    it.each<[Kind, points: number, samples: number, string]>([
      ["gauge", 1500, 1500, "flood"],
      ["counter", 1500, 1500, "flood_total"],
      ["delta", 1500, 1500, "flood_total"],
      ["histogram", 300, 1500, "flood_bucket"],
      ["summary", 500, 1500, "flood"],
      ["exponential", 1500, 1500, "flood"],
    ])("drops a flooding %s, names it, and keeps the rest of the request", async (kind, points, samples, name) => {
      const job = `flooding-${kind}`;
      const metrics = [metric("gauge", "before"), metric(kind, "flood", ids(points)), metric("gauge", "after")];
      await deliver(from(job, metrics), from(`beside-${kind}`, [metric(kind, "flood", ids(3))]));
      expect(await stored(`{job="${job}"}`)).toEqual({
        before: 1,
        after: 1,
        otlp_sample_limit_ratio: 1,
        target_info: 1,
      });
      const labels = { job, namespace: "shop", pod: `${job}-0`, instance: `${job}-0`, largest_metric: name };
      expect(await report(job)).toEqual([
        { labels: { __name__: "otlp_sample_limit_ratio", ...labels }, value: (samples + 2) / LIMIT },
      ]);
      expect(await stored(`${name}{job="beside-${kind}"}`)).toEqual({ [name]: kind === "histogram" ? 9 : 3 });
    });

    it("caps a flood of names", async () => {
      const metrics = Array.from({ length: 1200 }, (_, index) => metric("gauge", `order.${index}`));
      await deliver(from("naming", metrics));
      expect(await valuesOf('count({job="naming", __name__=~"order_.+"})')).toEqual([LIMIT]);
      expect(await report("naming")).toMatchObject([{ value: 1.2 }]);
    });

    it("keeps all of a sender that is at the limit, and says nothing of one under half", async () => {
      await deliver(from("full", [metric("gauge", "n", ids(LIMIT))]), from("half", [metric("gauge", "n", ids(500))]));
      expect(await stored('{job="full"}')).toEqual({ n: LIMIT, otlp_sample_limit_ratio: 1, target_info: 1 });
      expect(await stored('{job="half"}')).toEqual({ n: 500, target_info: 1 });
    });

    it("does not count what metrics.drop removes or adds up", async () => {
      await deliver(from("cured", [metric("gauge", "debug.all", ids(2000)), metric("gauge", "split.all", ids(2000))]));
      expect(await stored('{job="cured"}')).toEqual({ split_all: 1, target_info: 1 });
    });

    it("counts the delta points that it has no room for, under the name that the alert reads", async () => {
      const small = await startGateway(await gatewayOf("dev"), {
        edit: (config) => void (config.processors.delta_to_cumulative.max_streams = 10),
      });
      await sendMetrics(small, from("deltas", [metric("delta", "orders", ids(14))]));
      expect(await metricsOf(small)(COLLECTOR_METRICS.deltaPoints, 'error="limit"')).toBe(4);
    });

    it("leaves none of its counts in Prometheus", async () => {
      const labels: string[] = await prometheus.api("labels");
      expect(labels.filter((label) => label.startsWith("gateway"))).toEqual([]);
    });
  });
});
