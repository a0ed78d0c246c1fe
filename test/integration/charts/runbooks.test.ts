// What the runbooks and the alerts' messages say, held against the charts.
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { CHART_DASHBOARDS } from "../../../components/observability/grafana/runbooks";
import { mergeValues, valueAt, withValue } from "../../../lib/values";
import { readChart } from "../../../proof/check/rules/overrides/chart-files";
import { releasesOf } from "../../../proof/helm/releases";
import { KEYS, RUNBOOKS } from "../../docs/runbooks";
import { asHub } from "../../support/fleet";
import { all, plan } from "../../support/plans";
import { cachedChart } from "../../tools/charts";
import { render, renderer, skippingCharts } from "../support/charts";
import { promtoolTest } from "../support/promtool";

const OPTIONAL = {
  probes: [{ name: "shop", url: "https://shop.example.com/" }],
  ingress: { zones: [{ domain: "example.com", id: "Z0123456789ABCDEFGHIJ" }] },
  instrumentation: { enabled: true },
  awsMetrics: { services: ["rds", "sqs", "alb", "nat"] },
};

describe.skipIf(skippingCharts)("on a stack that is no hub or spoke", () => {
  async function alerts() {
    const { plan: planned, ofKind } = await render("dev", OPTIONAL, ["kube-prometheus-stack"]);
    const objects = [...ofKind("PrometheusRule"), ...all(planned, "PrometheusRule").map(({ inputs }) => inputs)];
    return objects.flatMap(({ spec }) => spec.groups.flatMap(({ rules }: any) => rules)).filter(({ alert }) => alert);
  }

  /** Has Prometheus expand each text, as a label, for a series with every label that they name but `cluster`. */
  async function expectBlanks(texts: string[], count: number) {
    const names = new Set(texts.flatMap((text) => text.match(/(?<=\$labels\.)\w+/g) ?? []));
    names.delete("cluster");
    const series = `firing{${[...names].map((name) => `${name}="1"`).join(",")}}`;
    const rules = texts.map((text, index) => ({ alert: `Text${index}`, expr: "firing", labels: { text } }));
    const blanks = "ALERTS{text=~`(?is).*( [.,](\\s.*)?| /\\w.*|\\b(on|cluster)  .*|error expanding.*)`}";
    const expected = {
      "count(ALERTS)": { "{}": texts.length },
      [count ? `count(${blanks})` : blanks]: count ? { "{}": count } : {},
    };
    await promtoolTest([{ name: "texts", rules }], { series: { [series]: "1 1" }, at: "1m", expect: expected } as any);
  }

  test("no alert's message has a blank where a cluster would be", async () => {
    const texts = (await alerts()).flatMap(({ annotations }) => [annotations.summary, annotations.description]);
    // A text's own query would find no series here.
    await expectBlanks(
      texts.map((text) => text.replace(/\{\{ printf .*?\| query \|.*?\}\}/g, "1")),
      0,
    );
  });

  test("though each of the chart's ways to name it would leave one", async () => {
    const ways = ["Down on cluster X.", "Cluster X is full.", "PDB X/{{ $labels.namespace }}", "Node on X is full."];
    await expectBlanks(
      ways.map((text) => text.replace("X", "{{ $labels.cluster }}")),
      ways.length,
    );
  });

  test("an alert of the chart links to our runbook if there is one, and otherwise to upstream's", async () => {
    for (const { alert, annotations } of await alerts())
      expect(new URL(annotations.runbook_url).host, alert).toBe(
        RUNBOOKS[alert] ? "localhost:3000" : "runbooks.prometheus-operator.dev",
      );
  });

  test("the chart has the dashboards to which runbooks link", async () => {
    const { ofKind } = await render("dev", OPTIONAL, ["kube-prometheus-stack"]);
    const dashboards = ofKind("ConfigMap")
      .filter(({ metadata }) => metadata.labels?.grafana_dashboard)
      .map(({ data }) => JSON.parse(Object.values<string>(data)[0]));
    expect(Object.fromEntries(dashboards.map(({ title, uid }) => [title, uid]))).toMatchObject(CHART_DASHBOARDS);
  });
});

describe.skipIf(skippingCharts)("a key of helmValues that a runbook names", () => {
  const KAFKA = { mode: "distributed", kafka: { address: "kafka.example.com:9092" } };
  const paths = [...new Set(KEYS.map(({ key }) => key))]
    .map((key) => key.split("."))
    .filter(([top]) => top === "helmValues");
  const isResource = (path: string[]) => /\.resources\.(limits|requests)\.\w+$/.test(path.join("."));

  async function releases() {
    const plans = [
      await plan("dev", OPTIONAL),
      await plan("prod", asHub({}, { logs: { mode: "simple-scalable" } })),
      await plan("prod", { logs: { mode: "distributed" }, traces: KAFKA }),
    ];
    return plans.flatMap(({ resources }) => releasesOf(resources));
  }

  test("changes what is rendered, if it is a request or a limit", async () => {
    const marked = paths
      .filter(isResource)
      .map(([, name, ...path], index) => ({ name, path, mark: `${9000 + index}M` }));
    expect(marked.length).toBeGreaterThan(15);
    let missing = marked;
    for (const release of await releases()) {
      const own = missing.filter(({ name, path }) => name === release.name && valueAt(release.values, path));
      if (own.length === 0) continue;
      const values = own.reduce<any>((tree, { path, mark }) => withValue(tree, path, mark), release.values);
      const { text } = await renderer().render({ ...release, values }, "1.36");
      missing = missing.filter((one) => !own.includes(one) || !text.includes(`: ${one.mark}\n`));
    }
    expect(missing).toEqual([]);
  });

  test("is otherwise among the chart's values or ours", async () => {
    const planned = await releases();
    for (const [, name, ...path] of paths.filter((one) => !isResource(one))) {
      const release = planned.find((one) => one.name === name);
      expect(release, name).toBeDefined();
      const defaults = parse((await readChart(cachedChart(release!))).get("values.yaml")!, { uniqueKeys: false });
      const values = mergeValues(defaults, release!.values);
      // A chart passes on whatever is put in a map that it leaves empty.
      const isPassedOn = JSON.stringify(valueAt(values, path.slice(0, -1))) === "{}";
      expect(isPassedOn || valueAt(values, path) !== undefined, [name, ...path].join(".")).toBe(true);
    }
  });
});
