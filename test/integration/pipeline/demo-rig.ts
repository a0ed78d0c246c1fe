// The demo's code, the collectors and Prometheus are real. Loki, Tempo, Alloy, the kubelet, the operator and the
// Kubernetes API are stand-ins, and the local Node runs the code in place of the image's.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { tempFile, tempFolder } from "../../support/files";
import { one } from "../../support/plans";
import { servePods, snakeCase } from "../metrics/support";
import { render } from "../support/charts";
import { renderedCollector, startCollector } from "../support/collector";
import { podLog } from "../support/pod-logs";
import { freePort, startServer, until } from "../support/processes";
import { startPrometheus } from "../support/prometheus";
import { startLogSink, startTraceSink } from "../support/sinks";
import { startGateway } from "./traces-support";

export const podName = (app: string) => `${app}-5d9c7b6f4-x2v7q`;

/** A pod's command and variables as the kubelet would give them, with each in-cluster address on loopback. */
function processOf(plan: any, { metadata, spec }: any, ports: Record<string, number>) {
  const [{ command, env: variables, volumeMounts }] = spec.containers;
  const volume = spec.volumes.find(({ configMap }: any) => configMap);
  const { mountPath } = volumeMounts.find(({ name }: any) => name === volume.name);
  const folder = tempFolder();
  for (const [name, text] of Object.entries<string>(one(plan, "ConfigMap", volume.configMap.name).inputs.data))
    tempFile(name, text, folder);

  const pod = podName(metadata.labels["app.kubernetes.io/name"]);
  const env: Record<string, string> = {};
  for (const { name, value, valueFrom } of variables) {
    env[name] = valueFrom
      ? { "metadata.name": pod, "metadata.uid": `uid-of-${pod}` }[valueFrom.fieldRef.fieldPath as string]
      : value
          .replace(/\$\((\w+)\)/g, (_: string, earlier: string) => env[earlier])
          .replace(/[\w.-]+\.svc:\d+/, (address: string) => `127.0.0.1:${ports[address] ?? 0}`);
  }
  return { args: [join(folder, command[1].slice(mountPath.length))], env };
}

export async function startDemo() {
  const rendered = await render("dev");
  const { plan } = rendered;
  const [loki, tempo] = [await startLogSink(), await startTraceSink()];
  const ports: Record<string, number> = {};
  const workloads = [];
  for (const app of ["demo-frontend", "demo-backend"]) {
    const { metadata, spec } = one(plan, "Service", app).inputs;
    const port = (ports[`${metadata.name}.${metadata.namespace}.svc:${spec.ports[0].port}`] = await freePort());
    workloads.push({ app, port, template: one(plan, "Deployment", app).inputs.spec.template });
  }

  const api = await servePods(
    workloads.map(({ app, port, template: { metadata, spec } }) => ({
      metadata: {
        name: podName(app),
        namespace: "demo",
        labels: metadata.labels,
        annotations: { ...metadata.annotations, "prometheus.io/port": String(port) },
      },
      spec,
      status: { phase: "Running", podIP: "127.0.0.1" },
    })),
  );
  const { relabelings, kubernetesSDConfigs, ...scrape } = one(plan, "ScrapeConfig").inputs.spec;
  const { groups } = one(plan, "PrometheusRule", "demo-backend").inputs.spec;
  const prometheus = await startPrometheus(rendered.ofKind("Prometheus")[0].spec, {
    global: { scrape_interval: "1s" },
    rule_files: [
      tempFile("rules.json", JSON.stringify({ groups: groups.map((g: any) => ({ ...g, interval: "1s" })) })),
    ],
    scrape_configs: [
      {
        job_name: "annotated-pods",
        ...snakeCase(scrape),
        kubernetes_sd_configs: [
          { role: kubernetesSDConfigs[0].role.toLowerCase(), api_server: `http://127.0.0.1:${api}` },
        ],
        relabel_configs: snakeCase(relabelings),
      },
    ],
  });
  const peers = { loki: loki.port, tempo: tempo.port, "prometheus-": prometheus.port };
  const agent = await startCollector(renderedCollector(rendered, "otel-agent"), { peers });
  const gateway = await startGateway(renderedCollector(rendered, "otel-gateway"), { peers });
  ports["otel-gateway.monitoring.svc:4318"] = gateway.ports[4318];

  const [frontend, backend] = await Promise.all(
    workloads.map(async ({ app, port, template }) => {
      const { args, env } = processOf(plan, template, ports);
      const [container] = template.spec.containers;
      const url = `http://127.0.0.1:${port}`;
      const local = { ...env, HOST: "127.0.0.1", PORT: String(port), DRAIN_SECONDS: "0" };
      const server = await startServer(process.execPath, args, url + container.readinessProbe.httpGet.path, local);
      const lines = () => server.output().split("\n").slice(0, -1);
      return { ...server, url, lines, pod: { namespace: "demo", pod: podName(app), container: container.name } };
    }),
  );
  await until("both first scrapes", async () => (await prometheus.query("up == 1")).length === 2);

  /** Hands over the lines so far: the backend's as the kubelet would, and the frontend's as Alloy would. */
  async function shipLogs() {
    podLog(agent.root, backend.pod).write(backend.lines());
    const attributes = Object.entries(frontend.pod).map(([key, stringValue]) => ({ key, value: { stringValue } }));
    const logRecords = frontend.lines().map((stringValue) => ({ attributes, body: { stringValue } }));
    await fetch(`http://127.0.0.1:${gateway.ports[4319]}/v1/logs`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] }),
    });
  }

  /** One run of the CronJob. It returns the run's summary line. */
  async function runTraffic(changed: Record<string, string>) {
    const { args, env } = processOf(plan, one(plan, "CronJob").inputs.spec.jobTemplate.spec.template, ports);
    const { stdout } = await promisify(execFile)(process.execPath, args, { env: { ...env, ...changed } });
    return JSON.parse(stdout);
  }

  return { rendered, plan, loki, tempo, prometheus, frontend, backend, shipLogs, runTraffic };
}
