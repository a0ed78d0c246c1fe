import { afterAll, describe, expect, it } from "vitest";
import { SCRAPE_SHARE } from "../../../components/observability/metrics/headroom";
import { CHECKS } from "../../../proof/check/rules";
import { parseQuantity } from "../../../lib/quantity";
import { one, STACKS } from "../../support/plans";
import { render, skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";
import { stopAll, until } from "../support/processes";
import { startPrometheus } from "../support/prometheus";
import { serve, snakeCase } from "./support";

const KPS = "kube-prometheus-stack";
const url = "https://mimir.example.com/api/v1/push";

async function rendered(stack: string, metrics = {}) {
  const result = await render(stack, { metrics }, [KPS, "cluster-autoscaler"]);
  return { ...result, spec: result.get("Prometheus", `${KPS}-prometheus`).spec };
}

describe.skipIf(skippingCharts)("Prometheus", () => {
  afterAll(stopAll);

  it.each(STACKS)("in %s keeps less than its claim, with room to compact", async (stack) => {
    const { spec } = await rendered(stack);
    const claim = parseQuantity(spec.storage.volumeClaimTemplate.spec.resources.requests.storage)!;
    const share = parseQuantity(spec.retentionSize.replace(/B$/, ""))! / claim;
    expect(share).toBeGreaterThan(0.7);
    expect(share).toBeLessThanOrEqual(0.85);
  });

  it("scrapes cAdvisor on every node, Fargate's included, and the autoscaler", async () => {
    const { get, plan } = await rendered("prod");
    const { args } = get("Deployment", `${KPS}-operator`).spec.template.spec.containers[0];
    expect(args).toContain(`--kubelet-service=kube-system/${KPS}-kubelet`);
    expect(args.join(" ")).not.toContain("--kubelet-selector");
    const { endpoints } = get("ServiceMonitor", `${KPS}-kubelet`).spec;
    const { relabelings } = endpoints.find(({ path }: any) => path === "/metrics/cadvisor");
    expect(relabelings.filter(({ action }: any) => action !== "replace")).toEqual([]);

    const monitor = one(plan, "ServiceMonitor", "autoscaler").inputs.spec;
    expect(get("Service", "cluster-autoscaler")).toMatchObject({
      metadata: { namespace: monitor.namespaceSelector.matchNames[0], labels: monitor.selector.matchLabels },
      spec: { ports: [{ name: monitor.endpoints[0].port }] },
    });
  });

  it("refuses a target over the sample limit, but not the cluster's own large ones", async () => {
    const { spec, get } = await rendered("prod");
    expect(spec.enforcedSampleLimit).toBeUndefined();
    const flood = Array.from({ length: spec.sampleLimit + 1 }, (_, id) => `flood{id="${id}"} 1\n`).join("");
    const port = await serve((request, response) =>
      response.setHeader("content-type", "text/plain").end(request.url === "/small" ? "calm 1\n" : flood),
    );
    const job = (job_name: string, more = {}) => ({
      job_name,
      static_configs: [{ targets: [`127.0.0.1:${port}`] }],
      ...more,
    });
    const large = ["apiserver", "kubelet", "kube-state-metrics"].map((name) =>
      job(name, { sample_limit: get("ServiceMonitor", `${KPS}-${name}`).spec.sampleLimit }),
    );
    const prometheus = await startPrometheus(spec, {
      global: { scrape_interval: "4s", sample_limit: spec.sampleLimit },
      scrape_configs: [job("bad"), job("good", { metrics_path: "/small" }), ...large],
    });
    await until("the others to be up", async () => (await prometheus.query("up == 1")).length === 4);
    await until("the refusal", async () =>
      (await prometheus.api("targets")).activeTargets.some(
        ({ labels, lastError }: any) => labels.job === "bad" && lastError.includes("sample limit exceeded"),
      ),
    );
    expect(await prometheus.query('flood{job="bad"}')).toEqual([]);
    // The feature flag behind this is deprecated, and a later Prometheus may ignore it.
    const over = await until("the alert's series", async () => (await prometheus.query(`${SCRAPE_SHARE} > 1`))[0]);
    expect(over.labels).toEqual({ job: "bad" });
    await prometheus.stop();
  });

  it("labels a pair's remote writes for de-duplication, and leaves its own series and alerts alone", async () => {
    const { spec } = await rendered("prod", { remoteWrite: { url, cluster: "blue" } });
    expect(spec.externalLabels).toEqual({ env: "prod" });
    expect(spec.replicaExternalLabelName).toBeUndefined();
    const port = await serve((_, response) =>
      response.setHeader("content-type", "text/plain").end('orders 1\nshards{cluster="redis"} 1\n'),
    );
    const store = await startPrometheus(spec);
    for (const replica of ["p-0", "p-1"])
      await startPrometheus(spec, {
        global: { scrape_interval: "1s", external_labels: { ...spec.externalLabels, prometheus_replica: replica } },
        scrape_configs: [{ job_name: "app", static_configs: [{ targets: [`127.0.0.1:${port}`] }] }],
        remote_write: [
          {
            url: `${store.url}/api/v1/write`,
            queue_config: { batch_send_deadline: "100ms" },
            write_relabel_configs: snakeCase(spec.remoteWrite[0].writeRelabelConfigs),
          },
        ],
      });
    const series = await until("both replicas' samples", async () => {
      const found = await store.query('{__name__=~"orders|shards"}');
      return found.length === 4 && found.map(({ labels }) => labels);
    });
    const common = { cluster: "blue", env: "prod", job: "app", instance: `127.0.0.1:${port}` };
    for (const __replica__ of ["p-0", "p-1"]) {
      expect(series).toContainEqual({ ...common, __replica__, __name__: "orders" });
      expect(series).toContainEqual({ ...common, __replica__, __name__: "shards", exported_cluster: "redis" });
    }
  });

  it.each([
    [{ workspace: "ws-12345678-abcd-1234-abcd-123456789012" }, { sigv4: { region: expect.any(String) } }],
    [
      { url, tenant: "shop", basicAuth: { secretName: "mimir" } },
      { headers: { "X-Scope-OrgID": "shop" }, basicAuth: { password: { name: "mimir", key: "password" } } },
    ],
    [
      { url, bearerToken: { secretName: "mimir" } },
      { authorization: { credentials: { name: "mimir", key: "token" } } },
    ],
  ])("passes check with remote write %j", async (remoteWrite, endpoint) => {
    const metrics = { remoteWrite, sampleLimit: 2_000_000 };
    expect((await rendered("dev", metrics)).spec).toMatchObject({ sampleLimit: 2_000_000, remoteWrite: [endpoint] });
    const findings = await findingsOf(CHECKS, { metrics, external: { secrets: ["monitoring/mimir"] } });
    expect(findings.filter(({ level }) => level === "error")).toEqual([]);
  });
});
