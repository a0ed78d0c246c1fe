import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { run } from "../../../cli/main";
import { tempFolder, textsUnder } from "../../support/files";
import { stackFile } from "../../support/plans";
import { skippingCharts } from "../support/charts";

const off = { enabled: false };

/** Checks a stack with the demo, expects no finding, and gives what each release renders. */
async function rendered(stack: string, settings: object) {
  const out = join(tempFolder(), "out");
  const config = stackFile({ demo: { enabled: true }, ...settings }, stack);
  const flags = ["--config", config, "--offline", "--format", "json", "--out", out];
  const { status, stdout, stderr } = await run(["check", "--stack", stack, ...flags]);
  expect(stdout, stderr).not.toBe("");
  const { findings, violations } = JSON.parse(stdout);
  expect({ status, findings, violations }).toEqual({ status: 0, findings: [], violations: [] });
  // The runbooks are prose, which may speak of any part.
  const withoutRunbooks = (text: string) =>
    text
      .split(/^---\n/m)
      .filter((object) => !/^ {2}name: eks-observability-runbooks$/m.test(object))
      .join("---\n");
  return Object.fromEntries(textsUnder(out).map(([file, text]) => [file.replace(/\.\w+$/, ""), withoutRunbooks(text)]));
}

const TRACES_OF = {
  logs: /loki[\w-]*\.monitoring\.svc|"?(type|uid)"?: "?loki|LokiDown|OtelAgentDown|FargateLogsDown|loki_rule/,
  traces: /tempo[\w-]*\.monitoring\.svc|"?(type|uid|datasourceUid)"?: "?tempo|TempoDown|span_metrics/,
  metrics:
    /apiVersion: monitoring\.coreos\.com|-operated\.monitoring|-prometheus\.monitoring|"?(type|uid|datasourceUid)"?: "?prometheus/,
};
const RELEASES_OF = {
  logs: ["loki", "otel-agent", "fargate-logs"],
  traces: ["tempo"],
  metrics: ["pushgateway", "prometheus-adapter"],
};
type Signal = keyof typeof TRACES_OF;
const SIGNALS = Object.keys(TRACES_OF) as Signal[];

describe.skipIf(skippingCharts)("a stack with parts left out has no finding", () => {
  test.each<[string, Signal[]]>([
    ["dev", ["logs"]],
    ["dev", ["traces"]],
    ["prod", ["metrics"]],
    ["prod", ["logs", "traces"]],
    ["dev", ["metrics", "traces"]],
    ["staging", ["metrics", "logs"]],
  ])("%s without %j", async (stack, absent) => {
    const files = await rendered(stack, Object.fromEntries(absent.map((signal) => [signal, off])));
    const text = Object.values(files).join("\n");
    for (const signal of SIGNALS) {
      const on = !absent.includes(signal);
      expect(TRACES_OF[signal].exec(text)?.[0], signal).toEqual(on ? expect.any(String) : undefined);
      expect(RELEASES_OF[signal].filter((release) => release in files)).toEqual(on ? RELEASES_OF[signal] : []);
    }
    expect(files["images"]).toContain("grafana/grafana:");
  });

  test.each([
    ["metricsServer", "metrics-server"],
    ["metricsAdapter", "prometheus-adapter"],
    ["pushgateway", "pushgateway"],
  ])("dev without %s", async (part, release) => {
    expect(Object.keys(await rendered("dev", { install: { [part]: false } }))).not.toContain(release);
  });

  test("the local stack keeps data on volumes, and assumes no zone", async () => {
    const files = await rendered("local", {});
    expect(files["loki"]).toMatch(/delete_request_store: filesystem\n\s+retention_enabled: true/);
    expect(files["tempo"]).toContain("backend: local");
    expect(files["metrics-server"]).toContain("--kubelet-insecure-tls");
    expect(
      /topologyKey: topology.kubernetes.io\/zone|role-arn|KubeProxyDown/.exec(Object.values(files).join("\n"))?.[0],
    ).toBeUndefined();
    expect(Object.keys(files)).not.toContain("fargate-logs");
  });
});
