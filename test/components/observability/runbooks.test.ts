import MarkdownIt from "markdown-it";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { CHART_DASHBOARDS } from "../../../components/observability/grafana/runbooks";
import { RUNBOOKS } from "../../docs/runbooks";
import { asHub, asSpoke, SPOKE } from "../../support/fleet";
import { all, plan, release } from "../../support/plans";

const markdown = new MarkdownIt({ html: true });
const GRAFANA = "https://ops.example.com/grafana/";
const OWN = { alert: "QueueLong", expr: "queue_length > 1000" };
const SETTINGS = {
  alerts: { rules: [OWN] },
  slos: [{ name: "shop", service: "shop", namespace: "shop", objective: 99.9 }],
  demo: { enabled: true },
};

const filesOf = (planned: any, label: string): string[] =>
  all(planned, "ConfigMap").flatMap(({ inputs }) =>
    inputs.metadata.labels?.[label] ? Object.values<string>(inputs.data) : [],
  );
const dashboardsOf = (planned: any): any[] => filesOf(planned, "grafana_dashboard").map((text) => JSON.parse(text));
const runbooksOf = (planned: any) => dashboardsOf(planned).find(({ title }) => title === "Runbooks");

/** Every alert that the stack writes, in Prometheus and in Loki, and each of the chart's to which it gives a link. */
function linksOf(planned: any): [alert: string, link: string | undefined][] {
  const files = [
    ...all(planned, "PrometheusRule").map(({ inputs }) => inputs.spec),
    ...filesOf(planned, "loki_rule").map((text) => parse(text)),
  ];
  const ours = files.flatMap(({ groups }) => groups.flatMap(({ rules }: any) => rules)).filter(({ alert }) => alert);
  const { additionalRuleAnnotations } = release(planned, "kube-prometheus-stack").inputs.values.defaultRules;
  const charts = Object.entries<any>(additionalRuleAnnotations).filter(([, { runbook_url }]) => runbook_url);
  return [...ours.map(({ alert, annotations }) => [alert, annotations]), ...charts].map(([alert, { runbook_url }]) => [
    alert,
    runbook_url,
  ]);
}

/** What Grafana at this address shows for a link: a dashboard's title, or that of the one panel. */
function opened(link: string | undefined, dashboards: any[], address = GRAFANA): string | undefined {
  const url = new URL(link ?? "", address);
  const [, uid] = url.href.startsWith(address) ? url.href.slice(address.length).split(/[/?]/) : [];
  const dashboard = dashboards.find((one) => one.uid === uid);
  const panel = url.searchParams.get("viewPanel");
  return (panel ? dashboard?.panels.find(({ id }: any) => String(id) === panel) : dashboard)?.title;
}

let hub: any;
beforeAll(async () => void (hub = await plan("prod", asHub({}, { ...SETTINGS, grafana: { url: GRAFANA } }))));

describe("an alert's link", () => {
  const misled = (planned: any, address: string, withGrafana = planned) => {
    const dashboards = dashboardsOf(withGrafana);
    return linksOf(planned).filter(
      ([alert, link]) => !link?.startsWith(address) || opened(link, dashboards, address) !== alert,
    );
  };

  test("opens its own runbook in Grafana, and a team's own rule has none", () => {
    expect(linksOf(hub).map(([alert]) => alert)).toEqual(
      expect.arrayContaining(["LokiDown", "HighLogErrorRate", "SloFastBurn", "KubePersistentVolumeFillingUp"]),
    );
    expect(misled(hub, GRAFANA)).toEqual([[OWN.alert, undefined]]);
  });

  test("leads through the port-forward where Grafana has no address", async () => {
    expect(misled(await plan("dev", SETTINGS), "http://localhost:3000/")).toEqual([[OWN.alert, undefined]]);
  });

  test("leads from a spoke to the Grafana in its hub's output", async () => {
    const spoke = await plan("prod", asSpoke({ hub: { ...SPOKE.hub, grafanaUrl: hub.outputs.hub.grafanaUrl } }));
    expect(linksOf(spoke).map(([alert]) => alert)).toContain("HubUnreachable");
    expect(misled(spoke, GRAFANA, hub)).toEqual([]);
    expect(dashboardsOf(spoke)).toEqual([]);
  });

  test("is NAME.md under runbookBaseUrl, for a team's own rule too", async () => {
    const alerts = { ...SETTINGS.alerts, runbookBaseUrl: "https://example.com/r/" };
    const links = linksOf(await plan("dev", { ...SETTINGS, alerts }));
    expect(links.filter(([alert, link]) => link !== `https://example.com/r/${alert}.md`)).toEqual([]);
    expect(links.map(([alert]) => alert).filter((alert) => !RUNBOOKS[alert])).toEqual([OWN.alert]);
  });
});

describe("the dashboard of runbooks", () => {
  const contents = (planned: any): string[] => runbooksOf(planned).panels.map(({ options }: any) => options.content);
  const tokensOf = (planned: any) =>
    contents(planned).flatMap((text) =>
      markdown.parse(text, {}).flatMap((token) => [token, ...(token.children ?? [])]),
    );

  test("has every runbook with its words and code unchanged, under an id of its own", () => {
    const { panels } = runbooksOf(hub);
    const withoutLinks = (text: string) => markdown.render(text).replace(/<\/?a\b[^>]*>/g, "");
    for (const [name, text] of Object.entries(RUNBOOKS))
      expect(withoutLinks(`# ${name}\n${panels.find(({ title }: any) => title === name).options.content}`)).toBe(
        withoutLinks(text),
      );
    expect(new Set(panels.map(({ id }: any) => id)).size).toBe(panels.length);
  });

  test("shows the section of the manual that a runbook links to, and no more", () => {
    const { options } = runbooksOf(hub).panels.find(({ title }: any) => title.endsWith("edited by hand"));
    expect(options.content).toMatch(/^A refresh restores[^]*rollback RELEASE.*\n```$/);
  });

  test.each(["hub", "dev"])("of %s links only to what that Grafana has", async (stack) => {
    const planned = stack === "hub" ? hub : await plan(stack);
    const dashboards = [
      ...dashboardsOf(planned),
      ...Object.entries(CHART_DASHBOARDS).map(([title, uid]) => ({ title, uid })),
    ];
    const links = tokensOf(planned)
      .flatMap((token) => token.attrGet("href") ?? [])
      .map(String);
    const targets = links
      .filter((link) => !link.startsWith("https://"))
      .map((link) => opened(link, dashboards) ?? `dead: ${link}`);
    expect(targets.filter((title) => title.startsWith("dead"))).toEqual([]);
    expect(targets).toEqual(
      expect.arrayContaining(["On call", "LokiFlushesFailing", "Stack health", expect.stringMatching(/: Disks$/)]),
    );
    expect(targets.includes("Fleet")).toBe(stack === "hub");
  });

  test("holds nothing that the text panel would fill in or strip", () => {
    // A dashboard without variables has only Grafana's own, whose names start with two underscores.
    expect(runbooksOf(hub).templating).toBeUndefined();
    expect(contents(hub).filter((text) => /(\$\{?|\[\[)__/.test(text))).toEqual([]);
    expect(tokensOf(hub).filter(({ type }) => /^html_|^image$/.test(type))).toEqual([]);
  });

  test("fits the annotation in which client-side apply keeps its ConfigMap", () => {
    const { inputs } = all(hub, "ConfigMap").find(({ inputs }) => inputs.metadata.name.endsWith("runbooks"));
    expect(Buffer.byteLength(JSON.stringify(inputs))).toBeLessThan(256 * 1024);
  });

  test("leaves out the runbooks of parts that are off, unless another rule has that name", async () => {
    const alerts = { rules: [{ ...OWN, alert: "ProbeSlow" }] };
    const { panels } = runbooksOf(await plan("local", { alerts }));
    const titles = panels.map(({ title }: any) => title);
    expect(titles).toEqual(expect.arrayContaining(["ProbeSlow", "KubeNodeNotReady", "SloFastBurn"]));
    expect([...titles, panels[0].options.content].join()).not.toContain("ProbeFailing");
  });

  test("is left out of a stack that has no alerts", async () => {
    expect(runbooksOf(await plan("dev", { metrics: { enabled: false }, demo: { enabled: false } }))).toBeUndefined();
  });
});
