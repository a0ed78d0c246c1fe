import { describe, expect, test } from "vitest";
import { ruleQueryProblem } from "../../../components/contracts/log-labels";
import { tenantOfNamespace } from "../../../components/contracts/tenants";
import { MAX_REQUEST_BYTES } from "../../../components/observability/collectors/shared/common";
import { shippedLogAlerts } from "../../../components/observability/logs/alerts";
import { LEAST_BURST_MIB, tenantOverrides } from "../../../components/observability/logs/limits";
import { ruleGroups } from "../../../components/observability/logs/rules";
import { SETTINGS } from "../../../infra/settings/schema";
import { parse } from "../../../lib/options/parse";
import { inertSelector, matchersOf } from "../../../lib/queries/selectors";
import { templateProblem } from "../../../lib/queries/templates";
import { plan } from "../../support/plans";
import { site } from "../../support/site";

const shop = { name: "shop", namespaces: ["shop", "shop-*"] };
const expr = 'sum(rate({app="api"} [5m]))';
const keep = (selector: string, period = "7d") => ({ retentionRules: [{ selector, period }] });
const alert = (fields: object) => ({ alerts: [{ name: "A", expr, ...fields }] });
const problems = (logs: object) =>
  parse(SETTINGS.logs, logs).problems.map(([path, message]) => `${path.join(".")} ${message}`);

describe("settings", () => {
  test.each([
    [{ tenants: [{ ...shop, name: "default" }] }, /^tenants.0.name is the tenant of every/],
    [{ tenants: [{ ...shop, name: "../a" }] }, /^tenants.0.name is not a tenant name/],
    [{ tenants: [shop, { ...shop, namespaces: ["x"] }] }, /^tenants.1.name is already/],
    [{ tenants: [shop, { name: "eu", namespaces: ["shop-eu-*"] }] }, /^tenants.1.namespaces.0 already goes to .* shop/],
    [{ tenants: [{ ...shop, namespaces: [] }] }, /is empty/],
    [{ tenants: [{ ...shop, namespaces: ["shop-.*"] }] }, /is not a namespace/],
    [{ tenants: [{ ...shop, retention: "12h" }] }, /shorter than Loki's minimum/],
    [{ tenants: [{ ...shop, retention: "soon" }] }, /is not a duration/],
    [keep('{level="debug"}'), /level, which is not an index label/],
    [keep('{app="a"} |= "x"'), /more than a stream selector/],
    [keep('{app=~".*"}'), /is not a stream selector/],
    [keep("app=a"), /is not a stream selector/],
    [alert({ expr: '{app="a"}' }), /gives log lines/],
    [alert({ expr: 'rate({pod="a"}[1m])' }), /pod, which is not an index label/],
    [alert({ tenant: "shop" }), /^alerts.0.tenant is not a tenant/],
    [alert({ summary: "{{ $label.app }}" }), /\$label, which is not defined/],
    [alert({ summary: "{{ $value }" }), /never closed/],
    [alert({ summary: "{{ if $value }}x" }), /end/],
    [alert({ labels: { "a-b": "c" } }), /not a label name/],
    [{ recordingRules: [{ name: "a-b", expr }] }, /not a rule name/],
  ])("refuse %j", (logs, message) => expect(problems(logs)).toEqual([expect.stringMatching(message)]));

  test.each([
    { tenants: [shop, { name: "rest", namespaces: ["*"] }], ...alert({ tenant: "rest", for: "0m" }) },
    {
      tenants: [
        { name: "a", namespaces: ["a?"] },
        { name: "b", namespaces: ["a*"] },
      ],
    },
    keep('{service_name=~"a{2}", app!="pod=\\"x\\""}'),
    alert({ expr: 'sum(rate({app="a"} |= `{pod="x"}` | line_format "{{.a}}" | pod="x" [1m]))' }),
    alert({ summary: '$5 {{ range $k, $v := $labels }}{{ printf "$x}}" $k $v }}{{ end }}' }),
  ])("accept %j", (logs) => expect(problems(logs)).toEqual([]));
});

test("a namespace goes to the first tenant that matches the whole of it", () => {
  const logs = { tenants: [shop, { name: "eu", namespaces: ["*-eu"] }] };
  const tenants = ["shop", "shop-eu", "pay-eu", "shopping"].map((name) => tenantOfNamespace({ logs }, name));
  expect(tenants).toEqual(["shop", "shop", "eu", "default"]);
});

test("a tenant's own retention rules come first and keep the stack's", () => {
  const logs = { ...keep('{app="a"}'), tenants: [{ ...shop, ...keep('{app="b"}', "2d") }] };
  expect((tenantOverrides(site({ logs })) as any).overrides.shop).toEqual({
    retention_stream: [
      { selector: '{app="b"}', priority: 2, period: "48h" },
      { selector: '{app="a"}', priority: 1, period: "168h" },
    ],
  });
});

test.each(['{app=~"a\\\\.b$"}', "{app=~`\\d{2}\\/`}", '{app="${HOME}{{x}}\\""}'])(
  "%s keeps its meaning with nothing for Helm or Loki to expand",
  (selector) => {
    expect(inertSelector(selector)).not.toMatch(/\\[^x]|\$|\{\{/);
    expect(matchersOf(inertSelector(selector))).toEqual(matchersOf(selector));
  },
);

test("the smallest burst admits the collectors' largest push", () => {
  expect(LEAST_BURST_MIB * 2 ** 20).toBeGreaterThanOrEqual(2 * MAX_REQUEST_BYTES);
});

test("the retention policy judges tenants and streams", async () => {
  const tenants = [{ ...shop, retention: "2d", ...keep('{app="b"}', "3d") }];
  const { violations } = await plan("prod", { logs: { tenants, ...keep('{app="a"}', "500d") } });
  const messages = violations.filter(({ policy }) => policy === "retention-logs").map(({ message }) => message);
  for (const text of ["tenant shop for 2d", 'tenant shop stream {app="b"} for 3d', 'of stream {app="a"} for 500d'])
    expect(messages).toContainEqual(expect.stringContaining(text));
});

describe("rules", () => {
  const rulesOf = (logs: object, tenant: string): any[] =>
    ruleGroups(site({ logs: { tenants: [shop], ...logs } }), tenant).flatMap(({ rules }) => rules);

  test.each([
    [{}, ["default", "shop"]],
    [{ tenant: "shop" }, ["shop"]],
    [{ expr: 'absent_over_time({namespace="shop-eu"} [5m])' }, ["shop"]],
    [{ expr: 'absent_over_time({namespace="web"} [5m])' }, ["default"]],
    [{ expr: `sum(rate({namespace="web"} [5m])) / ${expr}` }, ["default", "shop"]],
  ])("%j runs in %j", (fields, tenants) => {
    const all = ["default", "shop"].flatMap((tenant) => rulesOf(alert(fields), tenant));
    expect(all.filter((rule) => rule.alert === "A").map(({ labels }) => labels.tenant)).toEqual(tenants);
  });

  test("an alert with a shipped name replaces it", () => {
    const rules = rulesOf(alert({ name: "CriticalLogLines" }), "shop");
    expect(rules.filter((rule) => rule.alert === "CriticalLogLines")).toMatchObject([{ expr }]);
  });

  test.each(shippedLogAlerts())("$name is valid and has a runbook", (shipped) => {
    expect(ruleQueryProblem(shipped.expr)).toBeUndefined();
    expect(templateProblem(shipped.description!)).toBeUndefined();
    expect(shipped.runbookUrl).toContain("viewPanel=");
  });
});
