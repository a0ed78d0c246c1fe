import { read } from "../../../../lib/tree";
import { type Flow, subject } from "../../../part-api/check/flow";
import { type CheckContext, type Problem, warning } from "../../../part-api/check/rule";
import { portsOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { feedsItself } from "../../../parts/collectors/purpose";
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

/** Why an address does not fit its setting, and the fix. */
function misfit(flow: Flow, targets: Route["targets"], stack: RenderedStack): [string, string] | undefined {
  const { address, where, senders } = flow;
  const grpc = isGrpc(flow, stack);
  if (isUrl(flow) && !address.scheme)
    return ["has no scheme, so no request is made", "Start it with http:// or https://."];
  if ((grpc || isHostAndPort(flow)) && address.scheme?.startsWith("http"))
    return ["is a URL, where a host and a port are read", `Leave out ${address.scheme}://.`];
  for (const { pods, port } of targets) {
    const name = String(portsOf(pods).find(({ containerPort }) => containerPort === port)?.name);
    const speaksBoth = portsOf(pods).some((one) => one.name === "grpc");
    // The check of receivers knows the ports of a flow with a protocol, except Thanos's.
    const isThanos = stack.processes("thanos").some((process) => process.pods === pods);
    if (speaksBoth && grpc && name.startsWith("http"))
      return [`leads to the port ${name}, but is called by gRPC`, "Use the port grpc."];
    if (isThanos && name === "grpc" && (isUrl(flow) || flow.reads))
      return ["leads to the port grpc, but is called by HTTP", "Use the port http."];
    if (senders.includes(pods) && isLoop(flow, port, stack))
      return [
        "leads back to its sender itself, so the same data goes round in a loop",
        "Send to the next hop, or remove it.",
      ];
  }
  return undefined;
}

/** An address has the form that its setting takes, and leads to a port of that kind in another program. */
export function* formProblems(context: CheckContext): Generator<Problem> {
  const ends: Pick<Route, "flow" | "targets">[] = [
    ...routesOf(context).flatMap((end) => ("cause" in end ? [] : end)),
    ...leavingFlows(context).map((flow) => ({ flow, targets: [] })),
    ...loopbackFlows(context).map((flow) => ({
      flow,
      targets: flow.senders.map((pods) => ({ pods, port: Number(flow.address.port) })),
    })),
  ];
  for (const { flow, targets } of ends) {
    const found = misfit(flow, targets, context.stack);
    if (found) yield warning(flow.source, `${subject(flow)} ${found[0]}.`, found[1]);
  }
}
