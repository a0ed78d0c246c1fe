import { beforeAll, describe, expect, test } from "vitest";
import { serviceDashboard } from "../../../components/observability/traces/dashboard";
import { tempFile } from "../../support/files";
import { all, plan } from "../../support/plans";
import { gathered } from "../../support/site";

const NAMES = ["fargate", "service", "slos", "logs", "jobs", "namespace-cost", "stack-health", "cardinality"];

const loaded = (planned: any): Record<string, any> =>
  Object.fromEntries(
    all(planned, "ConfigMap")
      .filter(({ inputs }) => inputs.metadata.labels?.grafana_dashboard === "1")
      .filter(({ inputs }) => !inputs.metadata.name.endsWith("-runbooks"))
      .map(({ inputs: { metadata, data } }) => [metadata.name, JSON.parse(data[`${metadata.name}.json`])]),
  );

let dashboards: Record<string, any>;
beforeAll(async () => void (dashboards = loaded(await plan("prod"))));

test("each dashboard has a ConfigMap for the sidecar, and keeps its uid", () => {
  expect(
    Object.entries(dashboards)
      .map(([name, { uid }]) => [name, uid])
      .sort(),
  ).toEqual(NAMES.map((name) => [`dashboard-${name}`, `eks-observability-${name}`]).sort());
});

describe.each(NAMES)("the %s dashboard", (name) => {
  const get = () => dashboards[`dashboard-${name}`];

  test("has 8 to 12 panels, with their own ids and titles", () => {
    const { panels } = get();
    expect(panels.length).toBeGreaterThanOrEqual(8);
    expect(panels.length).toBeLessThanOrEqual(12);
    for (const key of ["id", "title"]) expect(new Set(panels.map((panel: any) => panel[key])).size).toBe(panels.length);
  });

  test("describes each panel, and gives each number a unit", () => {
    expect(get().description).toMatch(/\w+ .*\.$/);
    for (const { title, description, type, datasource, fieldConfig, targets } of get().panels) {
      expect(description, title).toMatch(/\w+ .*\.$/);
      expect(targets.length, title).toBeGreaterThan(0);
      if (type !== "logs" && datasource.type !== "tempo") expect(fieldConfig.defaults.unit, title).toBeTruthy();
    }
  });

  test("keeps its panels inside the grid and off each other", () => {
    const taken = new Map<string, string>();
    for (const { title, gridPos } of get().panels) {
      const { x, y, w, h } = gridPos;
      expect(x + w, title).toBeLessThanOrEqual(24);
      const cells = Array.from({ length: w * h }, (_, i) => `${x + (i % w)},${y + Math.floor(i / w)}`);
      expect(cells.map((cell) => taken.get(cell)).find(Boolean), title).toBeUndefined();
      for (const cell of cells) taken.set(cell, title);
    }
  });

  test("uses each of its variables, and no other", () => {
    const declared = get().templating.list.map((variable: any) => variable.name);
    const used = [...JSON.stringify(get()).matchAll(/\$\{?([a-z]\w*)/gi)].map(([, variable]) => variable);
    expect(declared).not.toEqual([]);
    expect(new Set(used)).toEqual(new Set(declared));
  });
});

test("a stack without Fargate has no dashboard for it", () => {
  expect(Object.keys(gathered({ fargate: false }).dashboards).sort()).toEqual(
    NAMES.filter((name) => name !== "fargate").sort(),
  );
});

test("a service's logs are read from every tenant, where there are several", () => {
  const source = (logs: any) => (serviceDashboard({ logs }).panels!.at(-1) as any).datasource.uid;
  expect(source({})).toBe("loki");
  expect(source({ tenants: [{ name: "shop", namespaces: ["shop"] }] })).toBe("logs-all-tenants");
});

test("a service's links open its logs and traces in Explore", () => {
  const chosen: Record<string, string> = { service: "a&b", alias: "web", __from: "1", __to: "2" };
  const [logs, traces] = dashboards["dashboard-service"].links.slice(0, 2).map(({ url }: any) => {
    const filled = url.replace(/\$\{(\w+):percentencode\}/g, (_: string, key: string) =>
      encodeURIComponent(chosen[key]),
    );
    return JSON.parse(new URL(filled, "http://localhost").searchParams.get("panes")!).a;
  });
  expect(logs.queries[0].expr).toBe('{env=~".+", service_name=~`a&b|web`}');
  expect(traces).toMatchObject({
    datasource: "tempo",
    range: { from: "1", to: "2" },
    queries: [{ query: '{resource.service.name="a&b"}' }],
  });
});

describe("a user's dashboard", () => {
  const withOwn = (json: object) =>
    plan("dev", { grafana: { dashboards: [{ file: tempFile("orders.json", JSON.stringify(json)) }] } });

  test("is loaded beside ours, without the indentation that would overfill its ConfigMap", async () => {
    const panels = Array.from({ length: 20_000 }, (_, id) => ({ id, gridPos: { h: 1 } }));
    const planned = await withOwn({ uid: "orders", title: "Orders", panels });
    expect(loaded(planned)["dashboard-own-orders"].panels).toHaveLength(panels.length);
    for (const { inputs } of all(planned, "ConfigMap"))
      expect(Object.values(inputs.data).join("").length).toBeLessThan(2 ** 20);
  });

  test("cannot take the uid of one of ours", async () => {
    await expect(withOwn({ uid: "eks-observability-slos", title: "Mine", panels: [] })).rejects.toThrow(
      /uid that starts with "eks-observability-"/,
    );
  });
});
