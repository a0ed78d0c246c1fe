import { expect, test } from "vitest";
import { fleetDashboard } from "../../../components/observability/fleet/dashboard";
import { ago, by, counter, type Series, testDashboard, values } from "./harness";

const job = (name: string, cluster: string) => `namespace="monitoring",job="${name}",cluster="${cluster}"`;

function cluster(name: string, scale: number): Series {
  const gateway = job("monitoring/otel-gateway-agent", name);
  const series: Series = {
    [`up{${gateway}}`]: 1,
    [`kube_node_info{cluster="${name}",node="a"}`]: 1,
    [`prometheus_tsdb_head_series{${job("kube-prometheus-stack-prometheus", name)},container="prometheus"}`]:
      1000 * scale,
    [`otelcol_exporter_sent_log_records_total{${gateway},exporter="otlp_http/loki"}`]: counter(10 * scale),
    [`otelcol_exporter_sent_log_records_total{${gateway},exporter="otlp_http/export-audit"}`]: counter(99),
    [`otelcol_exporter_sent_spans_total{${gateway},exporter="otlp_http/tempo"}`]: counter(scale),
  };
  for (const failure of ["send", "enqueue"])
    for (const signal of ["log_records", "spans"])
      series[`otelcol_exporter_${failure}_failed_${signal}_total{${gateway}}`] = 0;
  return series;
}

const open = testDashboard(fleetDashboard("central"), {
  series: {
    ...cluster("central", 3),
    ...cluster("eu", 2),
    'up{job="shop",cluster="eu"}': 0,
    'ALERTS{alertname="A",alertstate="firing",severity="critical"}': 1,
    'ALERTS{alertname="B",alertstate="firing",severity="critical",cluster="central"}': 1,
    'ALERTS{alertname="C",alertstate="firing",severity="warning",cluster="eu"}': 1,
    'namespace_item:cost:usd_per_hour{item="spot"}': 1,
    'namespace_item:cost:usd_per_hour{item="spot",namespace="shop"}': 2,
    'namespace_item:cost:usd_per_hour{item="spot",cluster="eu",prometheus_replica="0"}': 0.5,
    'namespace_item:cost:usd_per_hour{item="spot",cluster="eu",prometheus_replica="1"}': 0.5,
    'fleet:spoke:listed{spoke="eu"}': 1,
    'fleet:spoke:listed{spoke="us"}': 1,
    'fleet:certificate_expiry:timestamp_seconds{holder="eu"}': ago(-5000),
    [`thanos_receive_write_samples_sum{${job("thanos-receive-router", "central")},tenant="eu",code="200"}`]:
      counter(500),
  },
});

test("names the spoke that is listed and not heard", async () => {
  expect(by("spoke", (await open().panel("Silent spokes"))[0])).toEqual({ us: 1 });
  expect(values(await open().panel("First certificate expires in"))).toEqual([5000]);
});

test("gives each cluster a row, in which an alert with no cluster is the hub's", async () => {
  expect((await open().panel("Clusters")).map((column) => by("cluster", column))).toEqual([
    { central: 2, eu: 0 },
    { central: 0, eu: 1 },
    { central: 0, eu: 1 },
    { central: 1, eu: 1 },
    { central: 3000, eu: 2000 },
    { central: 2190, eu: 365 },
  ]);
});

test("shows each cluster's volume, without the copies that it exports", async () => {
  expect(by("cluster", (await open().panel("Samples"))[0])).toEqual({ eu: 500 });
  expect(by("cluster", (await open().panel("Log lines"))[0])).toEqual({ central: 30, eu: 20 });
});
