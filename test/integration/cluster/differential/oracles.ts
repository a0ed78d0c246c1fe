// The real programs' verdicts. Each gives the reason for a refusal, or nothing.
import { execFile } from "node:child_process";
import { gunzipSync } from "node:zlib";
import { load } from "js-yaml";
import { tempFile, tempFolder } from "../../../support/files";
import { freePort, until } from "../../support/processes";
import { program } from "../../support/programs";
import { type ControlPlane, startProgram } from "../harness/control-plane";

export type Verdict = string | undefined;

export const refusalOf = (name: string, args: string[], config: unknown, env = {}) =>
  new Promise<Verdict>((resolve) => {
    const file = tempFile("input.yaml", JSON.stringify(config));
    const all = args.map((arg) => arg.replace("FILE", file));
    execFile(program(name), all, { env }, (error, stdout, stderr) => resolve(error ? stdout + stderr : undefined));
  });

const MONITORING = "/apis/monitoring.coreos.com/v1/namespaces/monitoring";

function collectionOf({ apiVersion, kind }: any, namespace: string) {
  const plural = `${kind.toLowerCase().replace(/y$/, "ie").replace(/s$/, "se")}s`;
  return `/${apiVersion === "v1" ? "api" : "apis"}/${apiVersion}/${namespace ? `namespaces/${namespace}/` : ""}${plural}`;
}

export const createRefusal = ({ api }: ControlPlane, body: any, namespace: string, dry = true): Promise<Verdict> =>
  api.create(`${collectionOf(body, namespace)}?fieldValidation=Strict${dry ? "&dryRun=All" : ""}`, body).then(
    () => undefined,
    (error) => error.message,
  );

export async function startOperator(plane: ControlPlane) {
  const args = [`--web.listen-address=127.0.0.1:${await freePort()}`, "--prometheus-config-reloader=reloader:v1"];
  startProgram("prometheus-operator", args, tempFolder(), { KUBECONFIG: plane.kubeconfig("admin") });
}

async function configOf({ api }: ControlPlane, prometheus: string) {
  const { data } = await api.find(`/api/v1/namespaces/monitoring/secrets/prometheus-${prometheus}`);
  return gunzipSync(Buffer.from(data["prometheus.yaml.gz"], "base64")).toString();
}

const named = (body: any, name: string) => ({ ...body, metadata: { name } });

/**
 * Creates a Prometheus or an Alertmanager that selects nothing, and waits for its StatefulSet or for the operator's refusal.
 * The operator passes some of a Prometheus on unread, so promtool has the last word.
 */
export async function serverRefusal(plane: ControlPlane, body: any, name: string): Promise<Verdict> {
  const refusal = await createRefusal(plane, named(body, name), "monitoring", false);
  if (refusal) return refusal;
  const path = `${collectionOf(body, "monitoring")}/${name}`;
  const outcome = async () => {
    if (await plane.api.find(`/apis/apps/v1/namespaces/monitoring/statefulsets/${body.kind.toLowerCase()}-${name}`))
      return {};
    const { conditions = [] } = (await plane.api.find(path)).status ?? {};
    return conditions.find(({ reason }: any) => reason === "ReconciliationFailed");
  };
  // The operator says nothing of an object that it cannot decode.
  const { message } = await until(name, outcome, 20).catch(() => ({ message: "The operator makes no StatefulSet." }));
  const config = !message && body.kind === "Prometheus" && load(await configOf(plane, name));
  await plane.api.delete(path);
  return config ? refusalOf("promtool", ["check", "config", "--syntax-only", "FILE"], config) : message;
}

/** Creates the monitors, then a Prometheus, and sees which of them its configuration has. */
export async function monitorRefusals(plane: ControlPlane, bodies: any[]): Promise<Verdict[]> {
  const refusals = [];
  for (const [index, body] of bodies.entries())
    refusals.push(await createRefusal(plane, named(body, `m${index}`), "monitoring", false));
  const spec = { serviceMonitorSelector: {}, podMonitorSelector: {}, replicas: 0 };
  await plane.api.create(`${MONITORING}/prometheuses`, {
    apiVersion: "monitoring.coreos.com/v1",
    kind: "Prometheus",
    metadata: { name: "all" },
    spec,
  });
  const last = {
    ...bodies[0],
    metadata: { name: "last" },
    kind: "PodMonitor",
    spec: { selector: {}, podMetricsEndpoints: [{ port: "a" }] },
  };
  await plane.api.create(`${MONITORING}/podmonitors`, last);
  const config = await until("the operator's configuration", async () => {
    const text = await configOf(plane, "all");
    return text.includes("/last/") ? text : undefined;
  });
  await plane.api.delete(`${MONITORING}/prometheuses/all`);
  for (const kind of ["servicemonitors", "podmonitors"]) await plane.api.delete(`${MONITORING}/${kind}`);
  return refusals.map((refusal, index) => {
    const { endpoints, podMetricsEndpoints } = bodies[index].spec ?? {};
    const isSkipped = (endpoints ?? podMetricsEndpoints)?.length > 0 && !config.includes(`/m${index}/`);
    return refusal ?? (isSkipped ? "The operator skips it." : undefined);
  });
}
