import { describe, expect, test } from "vitest";
import { run } from "../../../cli/main";
import { program } from "../../../infra/program";
import { loadSettings } from "../../../infra/settings/load";
import { checkPlan } from "../../../proof/check/stack";
import { maskerOf } from "../../../proof/recording/masking";
import { planProgram } from "../../../proof/runner/plan";
import { tempFolder, textsUnder } from "../../support/files";
import { plan, stackFile } from "../../support/plans";
import { ADDRESSES, PLANTED } from "../../support/secrets";
import { renderer, skippingCharts } from "../support/charts";

const written = (folder: string) =>
  textsUnder(folder)
    .map(([, text]) => text)
    .join("");

describe.skipIf(skippingCharts)("rendered objects", () => {
  test("are written without the credentials that the report hides, and with what stands around them", async () => {
    const settings = {
      grafana: {
        dataSources: [{ name: "pg", type: "postgres", jsonData: { password: `${PLANTED}a`, database: "orders" } }],
      },
      helmValues: {
        "otel-gateway": { "extraEnvs+": [{ name: "API_TOKEN", value: `${PLANTED}b` }] },
        "kube-prometheus-stack": { prometheus: { prometheusSpec: { remoteWrite: ADDRESSES.map((url) => ({ url })) } } },
      },
    };
    const out = tempFolder();
    const { status, stdout } = await run([
      "check",
      "-s",
      "dev",
      "--config",
      stackFile(settings),
      "--offline",
      "--out",
      out,
      "--format",
      "json",
    ]);
    expect(status).toBe(1);
    expect((stdout + written(out)).split("\n").filter((line) => line.includes(PLANTED))).toEqual([]);
    expect(written(out)).toMatch(/database: orders\s+password: \[secret\]/);
  });

  test("of a clean stack lose nothing to masking", async () => {
    const clean = await plan("prod", { demo: { enabled: true }, metrics: { longTerm: { retention: "365d" } } });
    const { objects } = (await checkPlan({ plan: clean, renderer: renderer() })).stack;
    const bodies = objects.filter(({ kind }) => kind !== "Secret").map(({ body }) => body);
    expect(bodies.length).toBeGreaterThan(150);
    expect(maskerOf(clean)(bodies)).toEqual(bodies);
  });

  test("hold no secret of a setting that takes one, as up decrypts it, outside a Secret", async () => {
    const secret = `https://example.com/${PLANTED}`;
    const email = {
      to: "a@example.com",
      from: "b@example.com",
      smarthost: "smtp.example.com:587",
      username: "b",
      password: secret,
    };
    const settings = {
      notifications: {
        receivers: [
          { name: "chat", slack: { webhookUrl: secret } },
          { name: "pager", pagerduty: { routingKey: secret } },
          { name: "hook", webhook: { url: secret, bearerToken: secret } },
          { name: "mail", email },
        ],
        deadMansSwitch: { url: secret },
      },
      grafana: { dataSources: [{ name: "pg", type: "postgres", secureJsonData: { password: secret } }] },
    };
    const values = Object.fromEntries(
      Object.entries(settings).map(([key, value]) => [`eks-observability:${key}`, JSON.stringify(value)]),
    );
    const config = { "aws:region": "us-west-2", ...values };
    const loaded = loadSettings({ values: config, secretKeys: Object.keys(values) }, "dev", "FILE");
    const planned = await planProgram({
      project: "eks-observability",
      stack: "dev",
      config,
      program: () => program(loaded).outputs,
    });
    const { stack, findings } = await checkPlan({ plan: planned, renderer: renderer() });
    expect(stack.objects.map(({ name }) => name)).toEqual(
      expect.arrayContaining(["alertmanager-receivers", "grafana-credentials"]),
    );
    expect(JSON.stringify([planned, findings, stack.objects])).not.toContain(PLANTED);
  });
});
