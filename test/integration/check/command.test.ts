import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { copyFileSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { run } from "../../../cli/main";
import { LOKI_CHART } from "../../../components/observability/logs/chart";
import { LOGS_MODES } from "../../../components/observability/logs/sizes";
import { CHARTS, RELEASE_NAMES } from "../../../components/observability/parts";
import { cachedChart } from "../../tools/charts";
import { tempFile, tempFolder } from "../../support/files";
import { OPT_IN_RELEASES, stackFile, STACKS } from "../../support/plans";
import { skippingCharts } from "../support/charts";
import { program } from "../support/programs";

async function check(stack: string, settings = {}, ...flags: string[]) {
  const { status, stdout, stderr } = await run([
    "check",
    "--stack",
    stack,
    "--config",
    stackFile(settings, stack),
    "--offline",
    "--format",
    "json",
    ...flags,
  ]);
  return { status, stderr, stdout, ...(stdout && JSON.parse(stdout)) };
}

describe.skipIf(skippingCharts)("check --stack", () => {
  test.each(STACKS.flatMap((stack) => LOGS_MODES.map((mode) => [stack, mode])))(
    "%s with %s logs has no finding",
    async (stack, mode) => {
      const { status, findings, violations } = await check(stack, { logs: { mode } });
      expect({ status, findings, violations }).toEqual({ status: 0, findings: [], violations: [] });
    },
  );

  test("packed charts work as unpacked ones do, and --out holds every release, the images and no secret", async () => {
    const [charts, out] = [tempFolder(), join(tempFolder(), "new")];
    for (const pin of CHARTS) {
      const chart = cachedChart(pin);
      if (chart.endsWith(".tgz")) copyFileSync(chart, join(charts, basename(chart)));
      else execFileSync(program("helm"), ["package", chart, "--destination", charts], { stdio: "pipe" });
    }
    const helmValues = {
      "kube-prometheus-stack": { grafana: { admin: { existingSecret: "" } } },
      tempo: { persistance: { size: "20Gi" } },
    };
    const { findings } = await check("prod", { helmValues }, "--charts", charts, "--out", out);
    expect(findings).toMatchObject([{ level: "error", fix: expect.stringContaining("persistence") }]);
    expect(readdirSync(out).sort()).toEqual(
      [
        ...RELEASE_NAMES.filter((name) => !OPT_IN_RELEASES.includes(name)).map((name) => `${name}.yaml`),
        "program.yaml",
        "images.txt",
        "flows.mmd",
        "rules",
      ].sort(),
    );
    expect(readFileSync(join(out, "images.txt"), "utf8")).toMatch(
      /grafana\/loki:[^]*config-reloader:[^]*prometheus\/prometheus:/,
    );
    expect(readFileSync(join(out, "kube-prometheus-stack.yaml"), "utf8")).toContain("admin-password: '[secret]'");
  });

  test("--out drops its own files of a release that is gone, and nobody else's", async () => {
    const out = join(tempFile("mine.yaml", "---\n"), "..");
    await check("dev", {}, "--out", out);
    const before = readdirSync(out);
    await check("dev", { traces: { enabled: false } }, "--out", out);
    expect(before.filter((file) => !readdirSync(out).includes(file))).toEqual(["tempo.yaml"]);
  });

  test.each([
    [".tgz", gzipSync(randomBytes(4096)).subarray(0, 2000), /loki-\S+\.tgz is damaged.*Delete it/],
    ["/values.yaml", "", /loki-\S+ is damaged/],
    ["/Chart.yaml", "name: loki\nversion: 6.0.0\n", /holds loki 6\.0\.0, and not loki/],
  ])("a stored chart with a bad %s exits 2 and is named", async (ending, content, message) => {
    const charts = tempFolder();
    for (const chart of new Set(CHARTS.map(cachedChart)))
      if (chart !== cachedChart(LOKI_CHART)) symlinkSync(chart, join(charts, basename(chart)));
    tempFile(`loki-${LOKI_CHART.version}${ending}`, content, charts);
    expect(await check("dev", {}, "--charts", charts)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test("a data source's text reaches Grafana's file as text", async () => {
    const source = {
      name: "a$b",
      type: "postgres",
      url: "${HOST}:1/$DB",
      user: "x$$y",
      basicAuthUser: "robot$grafana",
      jsonData: { "{{ .Values.x }}": 1 },
    };
    const out = tempFolder();
    await check("dev", { grafana: { dataSources: [source] } }, "--out", out);
    const text = readFileSync(join(out, "kube-prometheus-stack.yaml"), "utf8");
    for (const line of [
      "name: a$$b",
      "url: ${HOST}:1/$DB",
      "user: x$$y",
      "basicAuthUser: robot$$grafana",
      "'{{ .Values.x }}': 1",
    ])
      expect(text).toContain(line);
    expect(
      await check("dev", { grafana: { dataSources: [{ ...source, jsonData: { t: "<no value>" } }] } }),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("grafana.dataSources[0].jsonData.t"),
    });
  });

  test("an autoscaler from the settings may scale a Deployment outside the stack", async () => {
    const metrics = [{ name: "p95_ms", logField: "response_time_ms", app: "api", target: 250 }];
    const autoscalers = [{ deployment: "api", namespace: "shop", maxReplicas: 5, cpu: 70, metrics }];
    expect((await check("dev", { autoscalers })).findings).toEqual([]);
  });

  test("a chart's own failure is reported against its release, and nothing else is", async () => {
    expect(await check("dev", { helmValues: { loki: { test: { enabled: true } } } })).toMatchObject({
      status: 1,
      findings: [
        {
          check: "render",
          level: "error",
          object: "Release loki",
          message: expect.stringContaining("requires the Loki Canary"),
        },
      ],
    });
  });

  test("the policies see a chart's objects, and the plan's violations fail the check", async () => {
    const job =
      '{{ print "kind: Job" }}\napiVersion: batch/v1\nmetadata: { name: hidden }\nspec: { template: { spec: { restartPolicy: OnFailure, containers: [{ name: a, image: a }] } } }';
    const { status, findings } = await check("dev", {
      retention: { logs: "200d" },
      helmValues: { loki: { extraObjects: [job] } },
    });
    expect(status).toBe(1);
    expect(findings).toContainEqual(
      expect.objectContaining({ check: "job-restart-policy", object: "Job monitoring/hidden (release loki)" }),
    );
    expect(findings.filter(({ message }) => /200d|4800h/.test(message))).toHaveLength(1);
  });
});
