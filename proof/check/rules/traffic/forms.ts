import { read, textAt } from "../../../../lib/tree";
import { type Flow, subject } from "../../../part-api/check/flow";
import { type CheckContext, type Problem, warning } from "../../../part-api/check/rule";
import { containersOf, portsOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { feedsItself } from "../../../parts/collectors/purpose";
import { webServersOf } from "./prefixes";
import { leavingFlows, loopbackFlows, type Route, routesOf } from "./routes";

const URL_SETTINGS =
  /^--(prometheus-url|query-frontend\.downstream-url|alertmanagers\.url)$|^(ruler\.alertmanager_url|frontend\.tail_proxy_url|spec\.alertmanagersUrl)$/;
const STORE_GRPC =
  /^[\w.]*\.(frontend_address|scheduler_address|compactor_grpc_address|index_gateway_client\.server_address)$/;

const isUrl = ({ protocol, where }: Flow): boolean =>
  /^(remote write|OTLP HTTP|Loki push)$/.test(protocol ?? "") || URL_SETTINGS.test(where);

const isGrpc = ({ where, senders }: Flow, stack: RenderedStack): boolean =>
  STORE_GRPC.test(where) ||
  (/^--endpoint(-group)?(-strict)?$/.test(where) &&
    stack.processes("thanos").some(({ pods }) => senders.includes(pods)));

/** A target of Prometheus's, or the bucket of Tempo or Thanos. */
const isHostAndPort = ({ where, source }: Flow): boolean =>
  /__address__( of |$)|^(storage\.trace\.s3|config)\.endpoint$/.test(where) ||
  (where === "spec.staticConfigs.targets" && typeof source !== "string" && !read(source.body, ["spec", "relabelings"]));

/** Whether a sender's own pods would send on what they get from it. */
function isLoop({ where, protocol, signal, senders }: Flow, port: unknown, stack: RenderedStack): boolean {
  const collector = stack.processes("collector").find(({ pods }) => senders.includes(pods));
  if (collector) return feedsItself(collector.config?.value, where.replace(/^exporters\./, ""), signal, port);
  return protocol === "remote write" && senders[0]?.owner.kind === "Prometheus" && port === 9090;
}

type Misfit = [cause: string, fix: string] | undefined;

function misfitOfForm(flow: Flow, stack: RenderedStack): Misfit {
  const { address, where, source } = flow;
  if (isUrl(flow) && !address.scheme)
    return ["has no scheme, so no request is made", "Start it with http:// or https://."];
  if ((isGrpc(flow, stack) || isHostAndPort(flow)) && address.scheme?.startsWith("http"))
    return ["is a URL, where a host and a port are read", `Leave out ${address.scheme}://.`];
  if (where !== "spec.tracingConfig.endpoint" || typeof source === "string") return undefined;
  const type = textAt(source.body, ["spec", "tracingConfig", "clientType"]) ?? "grpc";
  const [usual, other] = /^grpc$/i.test(type) ? [4317, 4318] : [4318, 4317];
  return address.port === other ? [`is not the port of its clientType ${type}`, `Use ${usual}.`] : undefined;
}

function misfitOfTarget(flow: Flow, { pods, port }: Route["targets"][number], stack: RenderedStack): Misfit {
  const { protocol, reads, address, senders } = flow;
  const name = String(portsOf(pods).find(({ containerPort }) => containerPort === port)?.name);
  const process = stack.allProcesses.find((one) => one.pods === pods);
  const server = webServersOf(stack).find((one) => one.pods === pods && one.port === port)?.name;
  if (name.startsWith("http") && process && isGrpc(flow, stack))
    return [`leads to the port ${name}, but is called by gRPC`, "Use the port grpc."];
  // The check of receivers knows what the other programs take, and from whom.
  if (name === "grpc" && process?.program === "thanos" && (isUrl(flow) || reads))
    return ["leads to the port grpc, but is called by HTTP", "Use the port http."];
  const isPush = /write|OTLP|push/.test(protocol ?? "");
  if (
    server &&
    !/Prometheus|Alertmanager|Grafana/.test(server) &&
    (isPush || (reads === "prometheus" && server !== "Thanos"))
  )
    return [`leads to ${server.replace("The", "the")}, which takes no ${protocol}`, "Point it at a store."];
  const isPlain =
    /collector|loki|tempo/.test(process?.program ?? "") && process?.config?.text.includes("cert_") === false;
  if (!protocol && address.scheme === "https" && isPlain && containersOf(pods, "containers").length === 1)
    return ["starts with https, but leads to a server that has no certificate", "Use http://."];
  if (senders.includes(pods) && isLoop(flow, port, stack))
    return [
      "leads back to its sender itself, so the same data goes round in a loop",
      "Send to the next hop, or remove it.",
    ];
  return undefined;
}

/** An address has the form that its setting takes, and leads to a port of that kind in another program. */
export function* formProblems(context: CheckContext): Generator<Problem> {
  const { stack } = context;
  const ends: Pick<Route, "flow" | "targets">[] = [
    ...routesOf(context).flatMap((end) => ("cause" in end ? [] : end)),
    ...leavingFlows(context).map((flow) => ({ flow, targets: [] })),
    ...loopbackFlows(context).map((flow) => ({
      flow,
      targets: flow.senders.map((pods) => ({ pods, port: Number(flow.address.port) })),
    })),
  ];
  for (const { flow, targets } of ends) {
    const found =
      misfitOfForm(flow, stack) ?? targets.map((target) => misfitOfTarget(flow, target, stack)).find(Boolean);
    if (found) yield warning(flow.source, `${subject(flow)} ${found[0]}.`, found[1]);
  }
}
