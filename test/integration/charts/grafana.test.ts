import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { CHECKS } from "../../../proof/check/rules";
import { tempFile, tempFolder } from "../../support/files";
import { render, skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";

const exported = {
  __inputs: [{ name: "DS_METRICS", type: "datasource", pluginId: "prometheus" }],
  title: "Shop",
  panels: [{ title: "Up", datasource: { type: "prometheus", uid: "${DS_METRICS}" }, targets: [{ expr: "up" }] }],
};
const grafana = {
  dashboards: [
    { file: tempFile("shop.json", JSON.stringify(exported)) },
    { id: 1860, revision: 37, dataSources: { DS_METRICS: "prometheus" } },
  ],
  loadBalancer: {
    scheme: "public",
    hostname: "grafana.example.com",
    certificateArn: "arn:aws:acm:us-west-2:111122223333:certificate/abc-123",
    sourceRanges: ["203.0.113.0/24"],
  },
};

/** Runs the chart's download script in a temporary folder, with a shell function as a stand-in for curl. */
async function download(curl: string) {
  const { ofKind } = await render("dev", { grafana }, ["kube-prometheus-stack"]);
  const { data } = ofKind("ConfigMap").find(({ data }) => data?.["download_dashboards.sh"]);
  const root = tempFolder();
  const script = data["download_dashboards.sh"].replaceAll("/var/lib/grafana", `${root}/var/lib/grafana`);
  execFileSync("sh", ["-c", `curl() { ${curl}; }\n${script}`]);
  const [provider] = parse(data["dashboardproviders.yaml"]).providers;
  return readFileSync(join(root, provider.options.path, "id-1860.json"), "utf8");
}

describe.skipIf(skippingCharts)("Grafana with a load balancer and dashboards of one's own", () => {
  test("gives check nothing new to report", async () => {
    expect(await findingsOf(CHECKS, { grafana })).toEqual(await findingsOf(CHECKS));
  });

  test("fills in a download's data sources, where the provider reads it", async () => {
    const text = await download("echo '${DS_METRICS} ${DS_MY-PROMETHEUS} ${DS_LOKI} ${job}'");
    expect(text.trim()).toBe("prometheus prometheus loki ${job}");
  });

  test("starts even if a download fails", async () => {
    expect(await download("return 22")).toBe("");
  });
});

describe.skipIf(skippingCharts)("Grafana", () => {
  async function fileOf(name: string, stack: string, settings = {}): Promise<string> {
    const { ofKind } = await render(stack, settings, ["kube-prometheus-stack"]);
    return ofKind("ConfigMap").find(({ data }) => data?.[name]).data[name];
  }

  async function writersOfSources(settings = {}) {
    const { get } = await render("dev", settings, ["kube-prometheus-stack"]);
    const pod = get("Deployment", "kube-prometheus-stack-grafana").spec.template.spec;
    const writes = ({ env = [] }: any) => env.some(({ value }) => value === "/etc/grafana/provisioning/datasources");
    return { before: pod.initContainers.filter(writes), beside: pod.containers.filter(writes) };
  }

  test("starts only once its data sources are written, which are then watched", async () => {
    const { before, beside } = await writersOfSources();
    expect(beside).toEqual([]);
    expect(before).toMatchObject([{ restartPolicy: "Always", startupProbe: { httpGet: { path: "/healthz" } } }]);
    const env = Object.fromEntries(before[0].env.map(({ name, value }) => [name, value]));
    const HEALTH_PORT = String(before[0].startupProbe.httpGet.port);
    // The first reload would wait for a Grafana that waits for it.
    expect(env).toMatchObject({ METHOD: "WATCH", HEALTH_PORT, REQ_SKIP_INIT: "true" });
  });

  test("lets a sidecar that only lists the data sources end", async () => {
    const sidecar = { datasources: { watchMethod: "LIST", skipReload: true } };
    const { before } = await writersOfSources({ helmValues: { "kube-prometheus-stack": { grafana: { sidecar } } } });
    expect(before.map(({ restartPolicy }) => restartPolicy)).toEqual([undefined]);
  });

  test("keeps the image's plugins, fetches none past a mirror, and does not compress", async () => {
    const ini = await fileOf("grafana.ini", "dev", { grafana });
    expect(ini).toMatch(/\[plugins\]\npreinstall_auto_update = false\n\[/);
    expect(ini).toMatch(/\[server\]\ndomain = grafana.example.com\nenable_gzip = false\n/);
    const mirrored = await fileOf("grafana.ini", "dev", { mirrors: { images: "registry.example.com" } });
    expect(mirrored).toContain("preinstall_disabled = true");
  });

  test.each([
    ["dev", undefined],
    ["prod", false],
  ])("in %s lists Loki's rules only where it talks to the ruler", async (stack, manageAlerts) => {
    const { datasources } = parse(await fileOf("datasource.yaml", stack));
    expect(datasources.find(({ type }) => type === "loki").jsonData.manageAlerts).toBe(manageAlerts);
  });
});
