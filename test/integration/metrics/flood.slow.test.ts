// The operator, Prometheus, the gateway and Thanos Receive are real. Stand-ins give the kubelet's and kube-state-metrics' series.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { BYTES_A_SERIES, BYTES_WITHOUT_SERIES } from "../../../components/observability/metrics/sizes";
import { parseObject } from "../../../proof/helm/documents";
import { releasesOf } from "../../../proof/helm/releases";
import { ROOT, tempFile, tempFolder } from "../../support/files";
import { asHub } from "../../support/fleet";
import { all, one } from "../../support/plans";
import { createRefusal, startOperator } from "../cluster/differential/oracles";
import { type ControlPlane, startControlPlane } from "../cluster/harness/control-plane";
import { promqlOf } from "../dashboards/harness";
import { interpolate } from "../dashboards/interpolate";
import { remoteWrite } from "../dashboards/remote-write";
import { PROMETHEUS_HOST, reaches, startGateway } from "../pipeline/traces-support";
import { render, renderer, skippingCharts } from "../support/charts";
import { renderedCollector } from "../support/collector";
import { freePort, stopAll, stopLater, until } from "../support/processes";
import { startPrometheus } from "../support/prometheus";
import { from, ids, metric, sendMetrics } from "./otlp";
import { serve } from "./support";
import { renderedThanos, startThanos } from "./thanos-rig";

const LIMIT = 20_000;
const POD = "prometheus-kube-prometheus-stack-prometheus-0";
const KPS = "kube-prometheus-stack";

/** The setting that a runbook tells its reader to write. */
function advised(alert: string) {
  const text = readFileSync(join(ROOT, `docs/runbooks/${alert}.md`), "utf8");
  return parse(/```yaml\n([^`]+)```/.exec(text)![1])["eks-observability:metrics"].drop;
}

const monitor = (kind: string, name: string, spec: object, namespace = "shop") => ({
  apiVersion: `monitoring.coreos.com/${kind === "ScrapeConfig" ? "v1alpha1" : "v1"}`,
  kind,
  metadata: { name, namespace },
  spec,
});

describe.skipIf(skippingCharts)("a flood of series", () => {
  let plane: ControlPlane;
  let stacks = 0;

  async function create(body: any) {
    const send = () => createRefusal(plane, body, body.metadata.namespace, false);
    await until(`${body.kind} to be accepted`, async () => {
      const refusal = await send();
      if (refusal) throw new Error(refusal);
      return true;
    });
  }

  /** Renders the stack, and has the operator write Prometheus's configuration for the monitors in the cluster. */
  async function deployed(settings: object) {
    const stack = await render("dev", settings, [KPS, "otel-gateway", "pushgateway"]);
    const { spec } = stack.get("Prometheus", `${KPS}-prometheus`);
    const fields = Object.entries(spec).filter(([key]) =>
      /^(scrape|sampleLimit|version)|(Monitor|probe).*Selector$/.test(key),
    );
    const name = `stack-${++stacks}`;
    await create(monitor("Prometheus", name, { ...Object.fromEntries(fields), replicas: 0 }, "monitoring"));
    const secret = `/api/v1/namespaces/monitoring/secrets/prometheus-${name}`;
    const config = await until("the operator's configuration", async () => {
      const { data } = await plane.api.find(secret);
      return parse(String(gunzipSync(Buffer.from(data["prometheus.yaml.gz"], "base64"))));
    });
    return { ...stack, spec, config };
  }

  beforeAll(async () => {
    plane = await startControlPlane({ podSecurity: "privileged" });
    const { plan } = await render("dev", {}, []);
    const release = releasesOf(plan.resources).find(({ name }) => name === KPS)!;
    for (const text of (await renderer().render(release, one(plan, "index:Cluster").inputs.version)).crds)
      await plane.api.create("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", parseObject(text));
    for (const name of ["monitoring", "shop"]) await plane.api.create("/api/v1/namespaces", { metadata: { name } });
    await create(monitor("PodMonitor", "pods", { selector: {}, podMetricsEndpoints: [{ port: "web" }] }));
    await create(monitor("ServiceMonitor", "services", { selector: {}, endpoints: [{ port: "web" }] }));
    const targets = { staticConfig: { static: ["shop.example.com"] } };
    await create(monitor("Probe", "probe", { prober: { url: "prober.example.com:9115" }, targets }));
    await create(one(plan, "ScrapeConfig").inputs);
    await create(
      (await render("dev", {}, ["pushgateway"]))
        .ofKind("ServiceMonitor")
        .map((body) => ({ ...body, release: undefined }))[0],
    );
    await startOperator(plane);
  });
  afterAll(stopAll);

  test("the operator puts metrics.drop in every kind of scrape, beside a hub's label", async () => {
    const { config } = await deployed(asHub({}, { metrics: { drop: [{ metric: "debug_.*" }] } }));
    expect(config.scrape_configs.map(({ job_name }: any) => job_name).sort()).toEqual([
      "podMonitor/shop/pods/0",
      "probe/shop/probe",
      "scrapeConfig/monitoring/annotated-pods",
      "serviceMonitor/monitoring/pushgateway/0",
      "serviceMonitor/shop/services/0",
    ]);
    for (const { metric_relabel_configs, relabel_configs } of config.scrape_configs) {
      expect(metric_relabel_configs).toEqual([{ action: "drop", source_labels: ["__name__"], regex: "(?:debug_.*)" }]);
      expect(relabel_configs).toContainEqual({ action: "replace", target_label: "cluster", replacement: "central" });
    }
  });

  test("is seen, named and stopped on both ways in, while the cluster's own metrics go on", async () => {
    let users = 0.9 * LIMIT;
    const own = `namespace="monitoring",pod="${POD}",container="prometheus"`;
    const pages: Record<string, () => string[]> = {
      "shop/cart": () => [
        'orders_total{route="/"} 1',
        ...ids(users, "id").map(({ id }) => `orders_total{route="/",user_id="${id}"} 1`),
        'cart_info{build="42"} 1',
        'misjudged{build="1"} 1',
        'misjudged{build="2"} 2',
      ],
      // A memory limit with room for 40,000 series.
      "kube-state-metrics": () => [
        `kube_pod_container_resource_limits{${own},resource="memory"} ${BYTES_WITHOUT_SERIES + 2 * LIMIT * BYTES_A_SERIES}`,
      ],
      kubelet: () => ["kubelet_running_pods 7"],
    };
    const exporter = await serve(({ url }, response) =>
      response.setHeader("content-type", "text/plain").end(`${pages[url!.slice(1)]().join("\n")}\n`),
    );
    const port = await freePort();
    const scrape = (job: string, target: number, labels: object, more: object) =>
      create(
        monitor("ScrapeConfig", `static-${job.replace("/", "-")}`, {
          scrapeInterval: "2s",
          scrapeTimeout: "2s",
          staticConfigs: [{ targets: [`127.0.0.1:${target}`], labels: { job, ...labels } }],
          ...more,
        }),
      );
    for (const job of Object.keys(pages))
      await scrape(job, exporter, job === "shop/cart" ? { namespace: "shop" } : {}, { metricsPath: `/${job}` });
    await scrape(`${KPS}-prometheus`, port, { namespace: "monitoring", pod: POD, container: "prometheus" }, {});

    // The shipped rules, at a pace that a test can wait for. Only the jobs on loopback are run.
    const folder = tempFolder();
    const before = await deployed({ metrics: { sampleLimit: LIMIT } });
    const groups = one(before.plan, "PrometheusRule", "cardinality").inputs.spec.groups.map((group: any) => ({
      ...group,
      interval: "2s",
      rules: group.rules.map((rule: any) => ({ ...rule, for: undefined })),
    }));
    const local = ({ global, scrape_configs }: any) => ({
      global,
      storage: { tsdb: { out_of_order_time_window: before.spec.tsdb.outOfOrderTimeWindow } },
      rule_files: [tempFile("rules.json", JSON.stringify({ groups }), folder)],
      scrape_configs: scrape_configs.filter(({ job_name }: any) => job_name.includes("/static-")),
    });
    const lookback = ["--query.lookback-delta=20s"];
    const prometheus = await startPrometheus(before.spec, local(before.config), folder, lookback, port);
    const gatewayOf = (stack: typeof before) =>
      startGateway(renderedCollector(stack, "otel-gateway"), { peers: { [PROMETHEUS_HOST]: port } });
    let gateway = await gatewayOf(before);

    let isSending = true;
    const sending = (async () => {
      for (let value = 1; isSending; value++) {
        const flood = metric("counter", "checkout.payments", ids(users), { value });
        const calm = from("calm", [metric("gauge", "beats", [{}], { value })]);
        await sendMetrics(gateway, from("checkout", [flood, metric("gauge", "checkout.ready")]), calm).catch(() => {});
        await new Promise((resolve) => setTimeout(resolve, 2000));
      }
    })();
    stopLater(() => ((isSending = false), sending));

    const firing = (...expected: string[]) =>
      until(`the alerts ${expected}`, async () => {
        const { alerts } = await prometheus.api("alerts");
        const names = alerts.map(({ labels }: any) => `${labels.alertname} ${labels.job ?? labels.pod}`);
        expect(names.sort()).toEqual(expected.sort());
        return true;
      });
    const dashboard = JSON.parse(
      all(before.plan, "ConfigMap").find(({ name }) => name.endsWith("cardinality")).inputs.data[
        "dashboard-cardinality.json"
      ],
    );
    const topOf = async (title: string, rows: number) => {
      const every = { values: [], all: ".*" };
      const { expr } = promqlOf(dashboard).find(({ panel }) => panel === title)!;
      const results = await prometheus.query(interpolate(expr, { namespace: every, job: every }));
      return results.toSorted((a, b) => b.value - a.value).slice(0, rows);
    };
    async function expectOthersToGoOn() {
      const since = Date.now() / 1000;
      for (const name of ["kubelet_running_pods", "kube_pod_container_resource_limits", "beats", "checkout_ready"])
        await reaches(prometheus, `count(timestamp(${name}) > ${since})`, 1);
    }

    // Both are still under their limits, and together they fill Prometheus.
    const crowded = `PrometheusSeriesNearCapacity ${POD}`;
    await firing(crowded, "TargetNearSampleLimit shop/cart", "TargetNearSampleLimit checkout");
    await until("the dashboard to name both", async () => {
      expect(await topOf("Metrics", 2)).toEqual([
        { labels: { namespace: "shop", job: "shop/cart", metric: "orders_total" }, value: users + 1 },
        { labels: { namespace: "shop", job: "checkout", metric: "checkout_payments_total" }, value: users },
      ]);
      return true;
    });

    // Over the limits, neither adds a series.
    const stored = users;
    users = 1.5 * LIMIT;
    await firing(crowded, "TargetNearSampleLimit shop/cart", "OtlpSampleLimitHit checkout");
    await reaches(prometheus, 'up{job="shop/cart"}', 0);
    expect(await topOf("OTLP senders against their sample limit", 1)).toMatchObject([
      { labels: { job: "checkout", largest_metric: "checkout_payments_total" } },
    ]);
    expect(await prometheus.query(`last_over_time({user_id="${stored + 1}"}[1h])`)).toEqual([]);
    await expectOthersToGoOn();

    const drop = [
      ...advised("TargetNearSampleLimit"),
      ...advised("OtlpSampleLimitHit"),
      { metric: "cart_info|misjudged", label: "build", splitsSeries: false },
    ];
    const after = await deployed({ metrics: { sampleLimit: LIMIT, drop } });
    tempFile("prometheus.yaml", stringify(local(after.config)), folder);
    process.kill(prometheus.pid, "SIGHUP");
    await gateway.process.stop("SIGTERM");
    gateway = await gatewayOf(after);

    // The head keeps what it has for some hours, as the runbook says.
    await firing(crowded);
    await reaches(prometheus, 'up{job="shop/cart"}', 1);
    await reaches(prometheus, 'absent({user_id!=""})', 1);
    await reaches(prometheus, 'count({__name__=~"orders_total|checkout_payments_total|cart_info", build=""})', 3);
    // A label that splits series after all leaves the first of them, as the manual says.
    expect(await prometheus.query('misjudged{build=""}')).toMatchObject([{ value: 1 }]);
    const [{ value: payments }] = await prometheus.query("checkout_payments_total");
    expect(payments % users, "the sum of every user's count").toBe(0);
    await expectOthersToGoOn();
    await reaches(prometheus, `count(increase(prometheus_tsdb_head_series_created_total[10s]) < 100)`, 1);
  }, 400_000);

  test("a hub's Thanos Receive drops it from what a spoke writes", async () => {
    const drop = [
      { metric: "debug_.*" },
      { job: "spans of urls" },
      { metric: "orders_total", label: "user_id", splitsSeries: true },
      { metric: "cart_info", label: "build", splitsSeries: false },
    ];
    const thanos = await renderedThanos("dev", asHub({}, { metrics: { drop } }));
    const write = await freePort();
    const receive = await startThanos([
      "receive",
      "--http-address=",
      "--grpc-address=",
      `--remote-write.address=127.0.0.1:${write}`,
      `--tsdb.path=${tempFolder()}`,
      '--label=receive_replica="0"',
      ...thanos.args("receive-router").filter((arg) => arg.startsWith("--receive.relabel-config=")),
    ]);
    const query = await startThanos([
      "query",
      "--http-address=",
      "--grpc-address=",
      `--endpoint=127.0.0.1:${receive.grpc}`,
    ]);
    const written: Record<string, string>[] = [
      { __name__: "debug_queue" },
      { __name__: "calls", service_name: "urls" },
      { __name__: "calls", service_name: "calm" },
      { __name__: "orders_total", user_id: "1" },
      { __name__: "orders_total", cluster: "own" },
      { __name__: "cart_info", build: "42" },
    ];
    const samples: [number, number][] = [[Math.floor(Date.now() / 1000), 1]];
    await until("Receive", () =>
      remoteWrite(
        `http://127.0.0.1:${write}`,
        written.map((labels) => ({ labels, samples })),
        "receive",
      ).then(() => true),
    );
    await reaches(query, 'count({__name__=~".+"})', 3);
    const kept = await query.query(
      'max without (receive_replica, tenant_id) (label_join({__name__=~".+"}, "name", "", "__name__"))',
    );
    expect(kept.map(({ labels }) => labels)).toEqual(
      expect.arrayContaining([
        { name: "calls", service_name: "calm" },
        { name: "orders_total", exported_cluster: "own" },
        { name: "cart_info" },
      ]),
    );
  });
});
