import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { run } from "../../../cli/main";
import { routeOf, routesTaken } from "../../../proof/rule-tests/routes";
import { ROOT, tempFile, tempFolder } from "../../support/files";
import { stackFile } from "../../support/plans";
import { TEAM_MISTAKES } from "../../support/team-mistakes";
import { skippingCharts } from "../support/charts";
import { program } from "../support/programs";

const correct = (name: string) => TEAM_MISTAKES.find(([one]) => one === name)![3][0];
const TEAM = tempFile(
  "team.yaml",
  ["an open bracket", "an undefined receiver"].map((name) => stringify(correct(name))).join("---\n"),
);

const casesOf = (alertname: string, perMinute: number, exp_labels: object = { namespace: "shop" }) => ({
  tests: [
    {
      interval: "1m",
      input_series: [{ series: 'payments_declined_total{namespace="shop"}', values: `0+${perMinute}x15` }],
      alert_rule_test: [{ eval_time: "10m", alertname, exp_alerts: [{ exp_labels }] }],
    },
  ],
});
const PASSING = stringify(casesOf("Declined", 120));

describe("test, on manifests alone", () => {
  const testOf = (text: string) => run(["test", "--manifests", TEAM, tempFile("payments.yaml", text)]);

  test("is what npm test runs in the checkout, when it is given some", () => {
    const args = (text: string) => ["run", "-s", "test", "--", "--manifests", TEAM, tempFile("payments.yaml", text)];
    expect(spawnSync("npm", args(PASSING), { cwd: ROOT }).status).toBe(0);
    const failing = spawnSync("npm", args(stringify(casesOf("Declined", 0))), { cwd: ROOT, encoding: "utf8" });
    expect(failing).toMatchObject({ status: 1, stdout: expect.stringContaining("Declined") });
  });

  test.each([
    ["YAML", PASSING],
    ["JSON", JSON.stringify(casesOf("Declined", 120), undefined, 2)],
    ["YAML between markers, from Windows", `\ufeff---\n${PASSING}...\n`.replaceAll("\n", "\r\n")],
    ["YAML with rule files first", `rule_files:\n  - gone.yaml\n${PASSING}`],
    ["YAML with rule files last", `${PASSING}rule_files: [gone.yaml]`],
    ["JSON with rule files last", JSON.stringify({ ...casesOf("Declined", 120), rule_files: ["gone.yaml"] })],
    ["YAML with an order of its own", `group_eval_order: [payments]\n${PASSING}`],
  ])("passes a true test in %s", async (_, text) => {
    const { status, stdout, stderr } = await testOf(text);
    expect({ status, stderr }, stdout).toEqual({ status: 0, stderr: "" });
    expect(stdout).toContain("Ran 1 test in 1 file against 1 rule: all passed");
    expect(stdout.includes("were not read")).toBe(text.includes("rule_files"));
  });

  test("fails a false one, in promtool's words", async () => {
    const { status, stdout } = await testOf(stringify(casesOf("Declined", 6)));
    expect(status).toBe(1);
    expect(stdout).toMatch(/payments.yaml failed\n[^]*alertname: Declined, time: 10m[^]*1 file failed/);
  });

  test("names the line of a field that promtool does not know", async () => {
    const { status, stdout } = await testOf(PASSING.replace("input_series", "inputs"));
    expect(status).toBe(1);
    expect(stdout).toContain("line 3: field inputs not found");
  });

  test.each([
    [[], /Nothing to test/],
    [["missing.yaml"], /missing\.yaml/],
    [[TEAM], /more than one YAML document/],
    [[tempFile("empty.yaml", "tests: []")], /proves nothing/],
    [["--alert", "severity"], /not a list of labels/],
    [["--alert", "severity=~a"], /not a list of labels/],
    [[tempFile("a.yaml", PASSING), "--expect", "chat"], /Add --alert/],
  ])("refuses %j", async (args, said) => {
    expect(await run(["test", "--manifests", TEAM, ...args])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(said),
    });
  });
});

describe.skipIf(skippingCharts)("test, on a stack", () => {
  const own = {
    alert: "OwnDeclined",
    expr: "sum by (namespace) (rate(payments_declined_total[5m])) > 1",
    severity: "critical",
  };
  const receivers = [
    { name: "pager", pagerduty: { routingKey: { secret: "pager", key: "key" } }, severities: ["critical"] },
  ];
  const config = stackFile(
    { alerts: { rules: [own] }, notifications: { receivers }, external: { secrets: ["pager"] } },
    "dev",
  );
  const flags = ["--stack", "dev", "--config", config, "--offline"];

  test("runs init's example and a team's file, and says who is told", async () => {
    const files = [join(ROOT, "cli/new-project/rule-test.yaml"), tempFile("payments.yaml", PASSING)];
    const alerts = ["alertname=OwnDeclined,namespace=shop", "alertname=OwnDeclined,namespace=bank", "severity=info"];
    const asked = [...alerts.flatMap((labels) => ["--alert", labels]), "--expect", "pager"];
    const { status, stdout } = await run([
      "test",
      ...flags,
      "--manifests",
      TEAM,
      ...asked,
      ...files,
      "--format",
      "json",
    ]);
    const report = JSON.parse(stdout);
    expect(report.files).toMatchObject([{ passed: true }, { passed: true }]);
    expect(report.rules).toBeGreaterThan(150);
    expect(report.alerts[0].labels).toMatchObject({ severity: "critical", env: "dev" });
    expect(report.alerts.map(({ receivers }) => receivers.map(({ name, by }) => `${name} ${by}`))).toEqual([
      ["shop/payments/chat webhook", "pager pagerduty"],
      ["pager pagerduty"],
      [],
    ]);
    expect({ status, missed: report.missed }).toEqual({ status: 1, missed: ["pager is not told of alert 3."] });
  });

  test("check --out writes rules that promtool reads, and a picture of the flows", async () => {
    const out = tempFolder();
    tempFile("rules/gone.yaml", "# Written by eks-observability check.\n", out);
    expect((await run(["check", ...flags, "--out", out])).status).toBe(0);
    const files = readdirSync(join(out, "rules")).map((name) => join(out, "rules", name));
    expect(files.join()).not.toContain("gone.yaml");
    expect(String(execFileSync(program("promtool"), ["check", "rules", "--lint=none", ...files]))).toContain("SUCCESS");
    const { groups } = parse(readFileSync(join(out, "rules/monitoring.eks-observability-own.yaml"), "utf8"));
    expect(groups[0].rules).toMatchObject([{ alert: "OwnDeclined" }]);
    const picture = readFileSync(join(out, "flows.mmd"), "utf8");
    const id = (name: string) => new RegExp(`(n\\d+)\\["${name}"\\]`).exec(picture)![1];
    expect(picture).toMatch(
      new RegExp(`^flowchart LR\\n[^]*${id("otel-gateway")} -->\\|"traces"\\| ${id("tempo")}\\n`),
    );
  });
});

test("the routing is Alertmanager's own, on any tree", { skip: skippingCharts }, () => {
  const [name, value] = [fc.constantFrom("a", "b"), fc.constantFrom("x", "y", "", "x|y")];
  const matcher = fc
    .tuple(name, fc.constantFrom("=", "!=", "=~", "!~"), value)
    .map(([n, operator, v]) => `${n}${operator}"${v}"`);
  const names = ["r0", "r1", "r2", "r3"];
  const route = (depth: number) =>
    fc.record(
      {
        receiver: fc.constantFrom(...names),
        matchers: fc.array(matcher, { maxLength: 1 }),
        match_re: fc.dictionary(name, fc.constantFrom("x", "x|y", ".*"), { maxKeys: 1 }),
        continue: fc.boolean(),
        routes: depth > 0 ? fc.array(route(depth - 1), { maxLength: 3 }) : fc.constant([]),
      },
      { requiredKeys: ["matchers", "continue", "routes"] },
    );
  const labels = fc.dictionary(name, fc.constantFrom("x", "y"), { minKeys: 1 });
  const agree = fc.property(fc.array(route(2), { minLength: 1, maxLength: 3 }), labels, (routes, given) => {
    const config = { route: { receiver: "r0", routes }, receivers: names.map((name) => ({ name })) };
    const file = tempFile("alertmanager.json", JSON.stringify(config));
    const pairs = Object.entries(given).map((pair) => pair.join("="));
    const real = String(
      execFileSync(program("amtool"), ["config", "routes", "test", `--config.file=${file}`, ...pairs]),
    );
    expect(routesTaken(routeOf(config.route), given).map(({ receiver }) => receiver)).toEqual(real.trim().split(","));
  });
  fc.assert(agree, { numRuns: 60 });
});
