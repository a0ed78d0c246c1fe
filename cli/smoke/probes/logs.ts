import { DEFAULT_TENANT, TENANT_HEADER } from "../../../components/observability/logs/addresses";
import { COMPUTE_TYPE_LABEL, MONITORING_NAMESPACE } from "../../../components/support/kubernetes";
import type { ProbeContext } from "../types";
import { at, Broken, count, KUBECTL, type Outcome, type Part, passed, poll, skipped } from "./hops";
import { type Api, apiOf, kubernetes } from "./http";
import { nanoseconds, send, SERVICE } from "./otlp";

const MINUTE = 60_000;
const RECENT_MINUTES = 10;
/** Keeps a query short in a large cluster. */
const MOST_PODS = 40;

async function hasLine(loki: Api, tenant: string, query: string, since: number): Promise<boolean> {
  const { data } = await loki.json<{ data?: { result?: { values?: unknown[] }[] | null } }>(
    "/loki/api/v1/query_range",
    {
      headers: { [TENANT_HEADER]: tenant },
      query: { query, start: nanoseconds(since), end: nanoseconds(Date.now() + MINUTE), limit: "1" },
    },
  );
  return (data?.result ?? []).some(({ values }) => values?.length);
}

export async function log(context: ProbeContext): Promise<Outcome> {
  const now = Date.now();
  const line = `smoke run ${context.runId}`;
  const [tenant = DEFAULT_TENANT] = context.expected.tenants;
  const record = {
    timeUnixNano: nanoseconds(now),
    severityNumber: 9,
    severityText: "INFO",
    body: { stringValue: line },
  };
  await send(context, "logs", record);
  return poll(context.signal, async () => {
    const loki = await apiOf(context, "loki");
    if (await hasLine(loki, tenant, `{service_name="${SERVICE}"} |= ${JSON.stringify(line)}`, now - MINUTE)) {
      return passed(`Read back from Loki's tenant ${tenant}.`);
    }
    await loki.ok("/ready");
    const cause =
      "The gateway took the line and Loki is ready, but lacks it. Likely the gateway cannot reach Loki's write path, has a backlog, or is refused by a limit; or a drop rule matches the line.";
    throw new Broken("otel-gateway", cause, { to: "Loki" });
  });
}

interface Metadata {
  name: string;
  namespace: string;
  labels?: Record<string, string>;
}

interface Pod {
  metadata: Metadata;
  spec: { nodeName?: string; containers: { name: string }[] };
}

const isOf = (release: Part, { metadata }: Pod): boolean =>
  metadata.namespace === MONITORING_NAMESPACE && metadata.name.startsWith(`${release}-`);

async function runningPods(context: ProbeContext): Promise<Record<"ec2" | "fargate", Pod[]>> {
  const nodes = await kubernetes<{ items: { metadata: Metadata }[] }>(context, "/api/v1/nodes");
  const { items } = await kubernetes<{ items: Pod[] }>(context, "/api/v1/pods?fieldSelector=status.phase%3DRunning");
  const isFargate = new Map(
    nodes.items.map(({ metadata }) => [metadata.name, metadata.labels?.[COMPUTE_TYPE_LABEL] === "fargate"]),
  );
  const on = (fargate: boolean): Pod[] => items.filter(({ spec }) => isFargate.get(spec.nodeName ?? "") === fargate);
  return { ec2: on(false), fargate: on(true) };
}

/** Whether any tenant has a recent line of one of these pods. An SDK's lines, which come another way, have no container. */
async function linesArrive(context: ProbeContext, pods: Pod[]): Promise<boolean> {
  const anyOf = (key: "name" | "namespace"): string =>
    JSON.stringify([...new Set(pods.map(({ metadata }) => metadata[key].replaceAll(".", "\\.")))].join("|"));
  const query = `{namespace=~${anyOf("namespace")}, container=~".+"} | pod=~${anyOf("name")}`;
  const loki = await apiOf(context, "loki");
  for (const tenant of context.expected.tenants) {
    if (await hasLine(loki, tenant, query, Date.now() - RECENT_MINUTES * MINUTE)) return true;
  }
  await loki.ok("/ready");
  return false;
}

function requireRunning(collector: Part, pods: Pod[]): void {
  if (pods.some((pod) => isOf(collector, pod))) return;
  const command = `${KUBECTL} describe pods --selector app.kubernetes.io/instance=${collector}`;
  throw new Broken(collector, `No pod of ${collector} is running. Likely it cannot be scheduled or started.`, {
    command,
  });
}

export function ec2Logs(context: ProbeContext): Promise<Outcome> {
  const nodes = context.expected.context ? "the nodes" : "EC2";
  return poll(context.signal, async () => {
    const { ec2 } = await runningPods(context);
    requireRunning("otel-agent", ec2);
    // The stack's own pods go first, since Loki logs each query. The agent leaves out its own log.
    const own = ({ metadata }: Pod): number => Number(metadata.namespace === MONITORING_NAMESPACE);
    const pods = ec2
      .filter((pod) => !isOf("otel-agent", pod))
      .sort((a, b) => own(b) - own(a))
      .slice(0, MOST_PODS);
    if (pods.length === 0) return skipped(`No pod but the agent runs on ${nodes}.`);
    if (await linesArrive(context, pods)) return passed(`Loki has a recent line of a pod on ${nodes}.`);
    const cause = `Loki is ready, but has no line of the last ${RECENT_MINUTES} minutes from ${count(pods.length, "pod")} on ${nodes}. Likely the agent cannot read /var/log/pods, cannot reach Loki, or is refused by a limit.`;
    throw new Broken("otel-agent", cause, { to: "Loki" });
  });
}

/** Asks the kubelet, which tells a quiet pod from one whose lines are lost. Without a way to ask, none counts as quiet. */
async function anyHasLogged({ access, signal }: ProbeContext, pods: Pod[]): Promise<boolean> {
  const read = access.kubernetesText?.bind(access);
  if (!read) return true;
  for (const { metadata, spec } of pods) {
    for (const { name } of spec.containers) {
      const query = new URLSearchParams({
        container: name,
        sinceSeconds: String(RECENT_MINUTES * 60),
        limitBytes: "64",
      });
      const path = `/api/v1/namespaces/${metadata.namespace}/pods/${metadata.name}/log?${query}`;
      if (await at("Kubernetes API", signal, () => read(path))) return true;
    }
  }
  return false;
}

export async function fargateLogs(context: ProbeContext): Promise<Outcome> {
  if (!context.expected.fargate) return skipped("The stack has no Fargate profile.");
  let logged = false;
  return poll(context.signal, async () => {
    const { ec2, fargate } = await runningPods(context);
    if (fargate.length === 0) return skipped("No pod is running on Fargate.");
    requireRunning("fargate-logs", ec2);
    const pods = fargate.slice(0, MOST_PODS);
    if (await linesArrive(context, pods)) return passed("Loki has a recent line of a pod on Fargate.");
    logged ||= await anyHasLogged(context, pods);
    if (!logged)
      return skipped(
        `Nothing was logged in the last ${RECENT_MINUTES} minutes by ${count(pods.length, "pod")} on Fargate.`,
      );
    const cause = `Loki is ready, but has no line of the last ${RECENT_MINUTES} minutes from ${count(pods.length, "pod")} on Fargate. Likely fargate-logs cannot tail them or cannot reach the gateway; or a drop rule matches every line.`;
    throw new Broken("fargate-logs", cause, { to: "otel-gateway" });
  });
}
