import { expect, test } from "vitest";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { cardinalityDashboard } from "../../../components/observability/metrics/dashboard";
import { METRICS_RECORDED, SERIES_COUNT_RULES } from "../../../components/observability/metrics/series-counts";
import { by, counter, HISTORY_SECONDS, type Series, type Shape, testDashboard } from "./harness";

const POD = 'namespace="monitoring",pod="prometheus-kube-prometheus-stack-prometheus-0",container="prometheus"';
const SELF = `${POD},job="kube-prometheus-stack-prometheus"`;

const many = (count: number, selector: (index: number) => string, shape: (index: number) => Shape = () => 1): Series =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [selector(index), shape(index)]));

/** A series with samples only in the last so many minutes of the hour, from and to. */
const between =
  (from: number, to: number): Shape =>
  (seconds) =>
    seconds >= HISTORY_SECONDS - from * 60 && seconds <= HISTORY_SECONDS - to * 60 ? 1 : undefined;

const series: Series = {
  [`prometheus_tsdb_head_series{${SELF}}`]: 200_000,
  [`prometheus_tsdb_head_series_created_total{${SELF}}`]: counter(5),
  [`kube_pod_container_resource_limits{${POD},job="kube-state-metrics",resource="memory"}`]: 4 * 2 ** 30,
  [`container_memory_rss{${POD},job="kubelet"}`]: 2 ** 30,
  'scrape_samples_post_metric_relabeling{namespace="shop",job="shop/cart"}': 45_000,
  'scrape_sample_limit{namespace="shop",job="shop/cart"}': 50_000,
  'otlp_sample_limit_ratio{namespace="pay",job="billing",largest_metric="invoices_total"}': 1.5,
  ...many(40, (id) => `orders_total{namespace="shop",job="shop/cart",user="${id}"}`),
  ...many(20, (id) => `traces_spanmetrics_calls_total{namespace="shop",service_name="web",span_name="${id}"}`),
  // Three stay, twelve ended ten minutes ago, and the rest long before.
  ...many(
    30,
    (id) => `invoices_total{namespace="pay",job="billing",run="${id}"}`,
    (id) => (id < 3 ? 1 : id < 15 ? between(12, 10) : between(50, 45)),
  ),
  ...many(
    5,
    (id) => `done{namespace="pay",job="batch",run="${id}"}`,
    () => between(12, 10),
  ),
  ...many(
    METRICS_RECORDED + 100,
    (id) => `order_${id}{namespace="names",job="naming"}`,
    () => between(2, 0),
  ),
};

const open = testDashboard(cardinalityDashboard(), { series, rules: ruleGroupSpecs([SERIES_COUNT_RULES]) });

test("names who holds and who churns, among scraped jobs, OTLP senders and span metrics", async () => {
  const [held, active, ended] = (await open().panel("Jobs")).map((column) => by("job", column));
  expect(held).toMatchObject({ "shop/cart": 42, "spans of web": 20, billing: 16, batch: 5 });
  expect(active).toMatchObject({ "shop/cart": 42, "spans of web": 20, billing: 4, batch: 0 });
  expect(ended).toMatchObject({ "shop/cart": 0, "spans of web": 0, billing: 12, batch: 5 });
});

test("names the metric", async () => {
  const [held, , ended] = (await open().panel("Metrics", { namespace: "pay" })).map((column) => by("metric", column));
  expect(held).toMatchObject({ invoices_total: 15, done: 5 });
  expect(ended).toMatchObject({ invoices_total: 12, done: 5 });
});

test("a flood of names shows whole under its job, and is not recorded name by name", async () => {
  expect(by("job", (await open().panel("Jobs"))[0]).naming).toBe(METRICS_RECORDED + 100);
  const [{ value }] = await open().prometheus.query("count(namespace_job_metric:series:recent)", open().end);
  expect(value).toBeLessThan(METRICS_RECORDED + 100);
});
