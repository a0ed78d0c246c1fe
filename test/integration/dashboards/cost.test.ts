import { expect, test } from "vitest";
import { withClusterChoice } from "../../../components/observability/common/one-cluster";
import { costDashboard } from "../../../components/observability/cost/dashboard";
import { HUB } from "../../support/fleet";
import { site } from "../../support/site";
import { type Cluster, GROUP_SPOT, scrape, selectorOf } from "../cost/cluster";
import { GROUPS, startRig } from "../cost/rig";
import { startPrometheus } from "../support/prometheus";
import { promtoolTest } from "../support/promtool";
import { by, promqlOf, testDashboard, values } from "./harness";
import { interpolate } from "./interpolate";
import { remoteWrite } from "./remote-write";

const ROOM = { cpu: 4, memory: 16 };
const QUARTER = [{ cpu: 1, memory: 4 }];
const ALL = { namespace: { values: [], all: ".*" } };

/** An m6i.xlarge costs $0.192 an hour, and 73 GiB cost $0.008. */
const CLUSTER = {
  nodes: [
    { name: "a", type: "m6i.xlarge", ...ROOM },
    { name: "b", type: "m6i.xlarge", labels: GROUP_SPOT, ...ROOM },
    { name: "c", type: "m99.xlarge", ...ROOM },
  ],
  pods: [
    { namespace: "shop", name: "web", node: "a", containers: QUARTER },
    { namespace: "shop", name: "bare", node: "a" },
    { namespace: "search", name: "index", node: "b", containers: QUARTER },
    { namespace: "search", name: "model", node: "c", containers: QUARTER },
    { namespace: "batch", name: "report", node: "fargate-1", size: "1vCPU 2GB" },
  ],
  volumes: [
    { gib: 73, namespace: "shop" },
    { gib: 146, namespace: "shop", phase: "Released" },
    { gib: 1024, namespace: "search", storageClass: "efs", source: { csi_driver: "efs.csi.aws.com" } },
  ],
} satisfies Cluster;
const HOURLY = 0.192 + 0.096 + 0.04937 + 0.024;

const dashboard = costDashboard();
const twoExporters = [...scrape(CLUSTER, 0), ...scrape(CLUSTER, 1)];
const open = testDashboard(dashboard, {
  series: Object.fromEntries(twoExporters.map((sample) => [selectorOf(sample), sample.value])),
  rules: GROUPS,
});
const queryOf = (title: string, of: object = dashboard) => promqlOf(of).find(({ panel }) => panel === title)!.expr;

test("sums up an hour, with idle room, unclaimed volumes and unpriced nodes apart", async () => {
  const titles = ["Total", "Idle room", "Unclaimed volumes", "Unpriced node-hours", "Time recorded"];
  const figures = await Promise.all(titles.map(async (title) => values(await open().panel(title))[0]));
  expect(figures).toEqual([0.36137, 0.216, 0.016, 1, 1]);
  expect(values(await open().panel("Total", { namespace: "shop" }))).toEqual([0.056]);
  expect(values(await open().panel("A month at this rate"))[0]).toBeCloseTo(HOURLY * 730, 2);
});

test("gives each namespace a row, and the rest a row of its own", async () => {
  const rest = "(idle or unclaimed)";
  expect((await open().panel("Namespaces")).map((column) => by("namespace", column))).toEqual([
    { shop: 0.056, search: 0.024, batch: 0.04937, [rest]: 0.232 },
    { shop: 0.048, [rest]: 0.144 },
    { search: 0.024, [rest]: 0.072 },
    { batch: 0.04937 },
    { shop: 0.008, [rest]: 0.016 },
    { search: 0.25, [rest]: 0.75 },
    { shop: 1 },
  ]);
});

test("lists an unpriced node and an unpriced volume with their size and no cost", async () => {
  const [count, cores, , cost, idle] = await open().panel("Nodes");
  for (const column of [count, cores]) expect(Object.keys(by("instance_type", column))).toContain("m99.xlarge");
  expect(cost.map(({ labels }) => labels.instance_type)).toEqual(["m6i.xlarge", "m6i.xlarge"]);
  expect(by("item", idle)).toEqual({ "on-demand": 105.12, spot: 52.56 });
  const [size, price] = await open().panel("Volumes");
  expect(size.map(({ labels }) => labels.storageclass)).toContain("efs");
  expect(by("namespace", price)).toEqual({ shop: 5.84, "(unclaimed)": 11.68 });
});

test("a total counts a node for the time that it ran, and says how much of the range it covers", () => {
  const running = (index: number, minutes: (value: number) => string) =>
    scrape({ nodes: [CLUSTER.nodes[index]], pods: CLUSTER.pods.filter(({ node }) => node === "abc"[index]) }).map(
      (sample) => [selectorOf(sample), minutes(sample.value)],
    );
  // The hour's first 12 minutes were not recorded. Then a runs for 48 minutes, b for 15 and c for the last 6.
  const series = Object.fromEntries([
    ...running(0, (value) => `_x13 ${value}x47`),
    ...running(1, (value) => `_x20 ${value}x14 stale`),
    ...running(2, (value) => `_x55 ${value}x5`),
  ]);
  const millionths = (title: string) => `round((${interpolate(queryOf(title), ALL)}) * 1e6)`;
  return promtoolTest(GROUPS.slice(0, 1), {
    when: "",
    series,
    at: "60m",
    expect: {
      [millionths("Total")]: { "{}": (192_000 * 48 + 96_000 * 15) / 60 },
      [millionths("Unpriced node-hours")]: { "{}": 100_000 },
      [millionths("Time recorded")]: { "{}": 800_000 },
    },
  });
});

test("a hub shows each spoke at its own prices, and its two replicas once", async () => {
  const onHub = withClusterChoice({ dashboard }, site({ hub: { name: HUB.name, spokes: HUB.spokes } })).dashboard;
  const [evaluate, hub] = await Promise.all([startRig(), startPrometheus({ enableRemoteWriteReceiver: true })]);
  const { end } = open();
  const minutes = Array.from({ length: 61 }, (_, index) => end - 3600 + index * 60);
  for (const [cluster, region] of Object.entries({ "prod-eu": "af-south-1", "prod-us": "us-west-2" })) {
    const recorded = await (await evaluate(scrape({ ...CLUSTER, region })))('{__name__=~".+:.+"}');
    const sent = ["0", "1"].flatMap((replica) =>
      recorded.map(({ labels, value }) => ({
        labels: { ...labels, cluster, prometheus_replica: replica },
        samples: minutes.map((time): [number, number] => [time, value]),
      })),
    );
    await remoteWrite(hub.url, sent);
  }
  for (const [cluster, factor] of Object.entries({ "prod-eu": 1.33, "prod-us": 1 })) {
    const shown = async (title: string) =>
      (await hub.query(interpolate(queryOf(title, onHub), { ...ALL, cluster: { values: [cluster] } }), end))[0].value;
    expect(await shown("Total")).toBeCloseTo(HOURLY * factor, 8);
    expect(await shown("A month at this rate")).toBeCloseTo(HOURLY * factor * 730, 8);
  }
});
