// Small objects for the checks of meaning. A case is a mistake beside its correction, and both are model-labelled.
import { queryProblems } from "../../proof/check/rules/queries";
import { RenderedStack } from "../../proof/part-api/rendered/stack";
import { checks } from "../../proof/parts/grafana/checks";

/** What it is, the objects for a value, the wrong value, the right one, and what the finding must say. */
export type Twin = [name: string, objects: (value: any) => any, wrong: any, right: any, says: RegExp];

export const object = (kind: string, rest: object, metadata: object = {}) => ({
  apiVersion: "v1",
  kind,
  metadata: { name: "shop", namespace: "shop", ...metadata },
  ...rest,
});

const groups = (list: object[]) => ({ groups: [{ name: "shop", rules: list }] });

export const rules = (...list: object[]) => object("PrometheusRule", { spec: groups(list) });
export const alert = (expr: string, more: object = {}) => rules({ alert: "ShopBroken", expr, ...more });
export const record = (expr: string) => rules({ record: "shop:value", expr });
export const saying = (summary: string) => (expr: string) => alert(expr, { annotations: { summary } });

export const logAlert = (expr: string, more: object = {}) =>
  object(
    "ConfigMap",
    { data: { "rules.yaml": JSON.stringify(groups([{ alert: "ShopLogs", expr, ...more }])) } },
    { labels: { loki_rule: "1" } },
  );

export function dashboard(target: object, variables: object[] = [], type = "prometheus") {
  const panels = [{ title: "Orders", datasource: { type, uid: type }, targets: [target] }];
  const data = { "shop.json": JSON.stringify({ panels, templating: { list: variables } }) };
  return object("ConfigMap", { data }, { labels: { grafana_dashboard: "1" } });
}

export const monitor = (endpoint: object, kind = "ServiceMonitor") =>
  object(kind, {
    spec: {
      selector: { matchLabels: { app: "shop" } },
      [kind === "PodMonitor" ? "podMetricsEndpoints" : "endpoints"]: [{ port: "web", ...endpoint }],
    },
  });

export const teamRoutes = (route: object, more: object = {}) =>
  object("AlertmanagerConfig", { spec: { route: { receiver: "shop", ...route }, ...more } });

const running = (image: string, args: string[], text: string) => [
  object("ConfigMap", { data: { config: text } }),
  object("Deployment", {
    apiVersion: "apps/v1",
    spec: {
      template: {
        spec: {
          containers: [{ name: "a", image, args, volumeMounts: [{ name: "c", mountPath: "/c" }] }],
          volumes: [{ name: "c", configMap: { name: "shop" } }],
        },
      },
    },
  }),
];

export const routes = (list: object[], more: object = {}) =>
  running("alertmanager:v0.34.0", ["--config.file=/c/config"], JSON.stringify({ route: { routes: list }, ...more }));
export const collector = (config: object) => running("otelcol:0.165.0", ["--config=/c/config"], JSON.stringify(config));
export const adapter = (rule: object) =>
  object("ConfigMap", { data: { "config.yaml": JSON.stringify({ rules: [rule] }) } });
export const alloy = (text: string) => running("alloy:v1.18.1", ["run", "/c/config"], text);

/** What the check of queries finds in some objects, alone or beside a rendered stack. */
export function meaningOf(objects: any, beside?: Pick<RenderedStack, "plan" | "releases">): string[] {
  const own: any = { name: "shop", namespace: "shop", urn: "shop", objects: [objects].flat(2), crds: [] };
  const stack = new RenderedStack(beside?.plan ?? ({ resources: [] } as any), [...(beside?.releases ?? []), own]);
  return [...queryProblems({ stack, parts: [checks] })].map(({ level, message, fix }) => `${level}: ${message} ${fix}`);
}
