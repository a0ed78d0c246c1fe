import { beforeAll, describe, expect, test } from "vitest";
import { queries } from "../../../proof/check/rules/queries";
import { versionOf } from "../../../proof/check/rules/queries/catalog";
import { UPSTREAM_FAULTS } from "../../../proof/check/rules/queries/upstream";
import { checkStack } from "../../../proof/check/stack";
import { imagesOf } from "../../../proof/part-api/rendered/images";
import { stackObject } from "../../../proof/part-api/rendered/objects";
import type { RenderedStack } from "../../../proof/part-api/rendered/stack";
import { checks as notifications } from "../../../proof/parts/notifications/checks";
import {
  alert,
  logAlert,
  meaningOf,
  monitor,
  object,
  record,
  saying,
  teamRoutes,
  type Twin,
} from "../../support/meaning";
import { plan } from "../../support/plans";
import { renderer, skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";

const service = object("Service", { spec: {} }, { labels: { app: "shop" } });
const hosts = object("ScrapeConfig", { spec: { staticConfigs: [{ targets: ["a:9100"], labels: { rack: "a" } }] } });

// prettier-ignore
const TWINS: Twin[] = [
  ["a metric that the chart drops", record, "container_spec_cpu_quota", "container_cpu_cfs_periods_total", /the drop in endpoints\[1\].metricRelabelings/],
  ["a bucket that the chart drops", (le) => record(`apiserver_request_duration_seconds_bucket{le="${le}"}`), "0.3", "0.5", /discards/],
  ["a bound as a whole number", (le) => record(`apiserver_request_duration_seconds_bucket{le="${le}"}`), "1", "1.0", /Prometheus 3/],
  ["labels that are not allowed", record, "kube_job_labels", "kube_node_labels", /metricLabelsAllowlist/],
  ["a label that is not allowed", (key) => record(`kube_node_labels{label_${key}="a"}`), "team", "eks_amazonaws_com_compute_type", /allowed only/],
  ["a resource that is not watched", record, "kube_endpoint_info", "kube_endpointslice_info", /does not watch endpoints/],
  ["another job", (job) => record(`node_load1{job="${job}"}`), "node", "node-exporter", /only ever node-exporter/],
  ["a misspelt job", (job) => alert(`up{job="${job}"} == 0`), "node_exporter", "node-exporter", /Write node-exporter/],
  ["a Job's name as job", (label) => alert(`kube_job_status_failed{${label}="backup"} > 0`), "job", "job_name", /only ever kube-state-metrics/],
  ["a label of other set-ups", (label) => saying(`{{ $labels.${label} }}`)("kube_job_status_failed > 0"), "exported_job", "job_name", /has no label exported_job/],
  ["a node's name", (label) => saying(`{{ $labels.${label} }}`)("node_load1 > 4"), "node", "instance", /adds none/],
  ["an external label", (label) => record(`node_load1{${label}="a"}`), "env", "instance", /no label env/],
  ["a label that another scrape may add", (more) => [record('node_load1{rack="a"}'), more], [], [hosts], /no label rack/],
  ["a label that only one side has", (clause) => record(`alertmanager_notifications_failed_total / ${clause} alertmanager_notifications_total`), "", "ignoring (reason) group_left", /lacks the label reason/],
  ["a renamed recorded series", (end) => record(`node_namespace_pod_container:container_cpu_usage_seconds_total:${end}`), "sum_rate", "sum_irate", /no rule records/],
  ["a span metric", record, "traces_span_metrics_calls_total", "traces_spanmetrics_calls_total", /traces_spanmetrics_calls_total/],
  ["a short range", (range) => record(`rate(orders_total[${range}])`), "30s", "1m", /two samples/],
  ["a slow scrape", (interval) => [service, monitor({ interval }), record("rate(orders_total[2m])")], "2m", "1m", /ServiceMonitor shop\/shop/],
  ["a team's own drop", (regex) => [service, monitor({ metricRelabelings: [{ action: "keep", sourceLabels: ["__name__"], regex }] }), record('orders_total{job="shop"}')], "http_.*", "(http|orders)_.*", /discards/],
  ["a team's job", (job) => [{ ...service, metadata: { ...service.metadata, name: "shop-metrics" } }, monitor({}), alert(`orders{job="${job}"} == 0`)], "shop", "shop-metrics", /Write shop-metrics/],
  ["another object's label", (label) => record(`sum by (namespace, ${label}) (kube_daemonset_status_number_ready)`), "deployment", "daemonset", /no label deployment/],
  ["an exclusion by a former label", (label) => record(`node_filesystem_free_bytes{${label}!="/run"}`), "filesystem", "mountpoint", /no label filesystem/],
  ["a label of scraping by annotation", (label) => [service, monitor({}), record(`orders{${label}="shop"}`)], "kubernetes_namespace", "namespace", /Write namespace/],
  ["a collector that is off", record, "node_processes_threads", "node_procs_running", /--collector.processes/],
  ["two exporters' addresses", (on) => record(`node_load1 / on (${on}) group_left sum by (instance) (kube_node_info)`), "instance", "", /the address of node-exporter/],
  ["a cluster label in a template", (more) => saying(`{{ ${more} }}`)("node_load1 > 4"), "$labels.cluster", "$externalLabels.env", /no label cluster/],
  ["an external label that is not set", (label) => saying(`{{ $externalLabels.${label} }}`)("a > 4"), "cluster", "env", /external label cluster/],
  ["a team's bound as a whole number", (le) => [service, monitor({}), record(`a_bucket{le="${le}"}`)], "2", "2.0", /Prometheus 3/],
  ["a stream's label", logAlert, 'rate({pod="a"}[5m]) > 1', 'rate({app="a"} | pod="a" [5m]) > 1', /only index labels/],
];

const ofChart = (values: object) => findingsOf([queries], { helmValues: { "kube-prometheus-stack": values } });

describe.skipIf(skippingCharts)("meaning, beside the stack", { timeout: 180_000 }, () => {
  let stack: RenderedStack;

  beforeAll(async () => {
    const probes = [{ name: "shop", url: "https://shop.example.com/" }];
    ({ stack } = await checkStack({ plan: await plan("dev", { probes }), renderer: renderer(), checks: [] }));
  }, 180_000);

  test.each(TWINS)("%s", (_, objects, wrong, right, says) => {
    expect(meaningOf(objects(wrong), stack)).toEqual([expect.stringMatching(says)]);
    expect(meaningOf(objects(right), stack)).toEqual([]);
  });

  test("the catalog is that of the deployed versions", () => {
    const known = imagesOf(stack).flatMap((image) => {
      const version = versionOf(/([^/:]+):/.exec(image)![1]!);
      return version ? { image, version } : [];
    });
    expect(known).toHaveLength(9);
    for (const { image, version } of known) expect(image).toContain(version);
  });

  test("each fault that is forgiven the chart is still there", () => {
    for (const [name, finding] of UPSTREAM_FAULTS) {
      const { body } = stack.objects.find(
        (one) => one.name === `kube-prometheus-stack-${name}` && one.kind === "PrometheusRule",
      )!;
      const found = meaningOf({ ...body, metadata: { ...(body.metadata as object), name: "copy" } }, stack);
      expect(found.map((text) => text.replace("warning: ", ""))).toContainEqual(expect.stringMatching(finding));
    }
  });

  test("the chart's own dashboards parse", () => {
    const dashboards = stack
      .ofKind("ConfigMap")
      .filter(({ body }: any) => body.metadata.labels?.app?.endsWith("-grafana"));
    expect(dashboards.length).toBeGreaterThan(20);
    const found = meaningOf(
      dashboards.map(({ body }) => body),
      stack,
    );
    expect(found.filter((text) => text.startsWith("error"))).toEqual([]);
    expect(found).toContainEqual(expect.stringContaining("container_memory_swap"));
  });

  test("relabelings that replace the chart's take metrics_path from the rules", async () => {
    const relabelings = [{ sourceLabels: ["node"], targetLabel: "instance" }];
    const found = await ofChart({ kubelet: { serviceMonitor: { relabelings, cAdvisorRelabelings: relabelings } } });
    expect(found.length).toBeLessThan(4);
    expect(found[0]?.message).toMatch(/metrics_path.*ServiceMonitor monitoring\/kube-prometheus-stack-kubelet/);
    const added = { "relabelings+": relabelings, "cAdvisorRelabelings+": relabelings };
    expect(await ofChart({ kubelet: { serviceMonitor: added } })).toEqual([]);
  });

  const withoutBucket = {
    action: "drop",
    sourceLabels: ["__name__", "le"],
    regex: "apiserver_request_sli_.*;30(\\.0)?",
  };
  const keeping = { metricRelabelings: [{ action: "keep", sourceLabels: ["__name__"], regex: "go_.*" }] };

  test.each<[string, (spec: any) => unknown, RegExp]>([
    ["kube-state-metrics", ({ endpoints }) => delete endpoints[0].honorLabels, /has no honorLabels/],
    ["kubelet", ({ endpoints }) => endpoints.splice(1, 1), /does not scrape \/metrics\/cadvisor/],
    [
      "kubelet",
      ({ endpoints }) => endpoints[1].relabelings.push({ targetLabel: "job", replacement: "cadvisor" }),
      /job="kubelet", but that label is only ever cadvisor/,
    ],
    ["apiserver", ({ endpoints }) => endpoints[0].metricRelabelings.push(withoutBucket), /le=~"30.* discards/],
    ["loki", ({ endpoints }) => endpoints.forEach((one) => Object.assign(one, keeping)), /reads loki_.* discards/],
  ])("a change to the monitor of %s takes from the rules what they read", (name, change, says) => {
    const releases = structuredClone(stack.releases);
    const objects: any[] = releases.flatMap((release) => release.objects);
    change(objects.find(({ kind, metadata }) => kind === "ServiceMonitor" && metadata.name.endsWith(name)).spec);
    const found = meaningOf([], { plan: stack.plan, releases });
    expect(found.length).toBeLessThan(4);
    expect(found[0]).toMatch(says);
  });

  test("the templates of an AlertmanagerConfig are held against those that are loaded", () => {
    const messages = (html: string) => {
      const team = teamRoutes({}, { receivers: [{ name: "shop", emailConfigs: [{ html }] }] });
      const both = stack.with([stackObject(team, { urn: "shop" })]);
      return [...notifications.configs!(both)].map(({ level, object, message }) => `${level} ${object}: ${message}`);
    };
    expect(messages('{{ template "shop.html" . }}')).toEqual([
      expect.stringMatching(/^warning AlertmanagerConfig.*shop.html/),
    ]);
    expect(messages("{{ .Labels.job }}")).toEqual([expect.stringContaining("reads .Labels")]);
    expect(messages('{{ template "email.default.html" . }}{{ .CommonLabels.job }}')).toEqual([]);
  });

  test("two keeps leave nothing to write", async () => {
    const writeRelabelConfigs = ["a", "b"].map((regex) => ({ sourceLabels: ["__name__"], regex, action: "keep" }));
    const remoteWrite = [{ url: "https://metrics.example.com/write", writeRelabelConfigs }];
    const found = await ofChart({ prometheus: { prometheusSpec: { remoteWrite } } });
    expect(found.map(({ message }) => message)).toEqual([expect.stringMatching(/keep .* lets nothing pass/)]);
  });
});
