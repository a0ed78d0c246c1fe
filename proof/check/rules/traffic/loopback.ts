import { mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { subject } from "../../../part-api/check/flow";
import { type CheckContext, type Problem, warning } from "../../../part-api/check/rule";
import { commandsOf } from "../../../part-api/rendered/commands";
import { containersOf, type PodSet, portsOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { hostPortsOf } from "../scheduling/workloads";
import { isOutline } from "../../../part-api/rendered/ports";
import { webServersOf } from "./prefixes";
import { loopbackFlows } from "./routes";

/** Settings that are called. Others may be shown to a browser, or be a default that is never used. */
const CALLED = /otlp|otel|prometheus|loki|tempo|alertmanager|pushgateway|reload|^REQ_URL$|__address__|static_configs/i;

function mayListen(pods: PodSet, port: number, stack: RenderedStack): boolean {
  if (pods.spec.hostNetwork === true || Object.keys(pods.annotations).some((key) => /inject/.test(key))) return true;
  if (portsOf(pods).some(({ containerPort }) => containerPort === port)) return true;
  if (webServersOf(stack).some((server) => server.pods === pods && server.port === port)) return true;
  const containers = containersOf(pods, "containers");
  // A sidecar that declares no port may have any.
  const isSilent = ({ ports, env, image }: Values): boolean =>
    !ports && !/k8s-sidecar|config-?reload/.test(String(image)) && !JSON.stringify(env ?? "").includes(`:${port}`);
  if (containers.length > 1 && containers.some(isSilent)) return true;
  const texts = [JSON.stringify(containers), ...stack.mountedBy(pods).map(({ text }) => text)].join("\n");
  return new RegExp(`(?<![\\w.]|//(?:localhost|0.0.0.0|127.0.0.1):)${port}(?![\\w.])`).test(texts);
}

/** A node's address leads to a DaemonSet's pod only through a port of the node. */
function* nodeProblems(stack: RenderedStack): Generator<Problem> {
  for (const { pods, container } of commandsOf(stack)) {
    const env = mapsAt(container, ["env"]);
    const node = env.find((one) => read(one, ["valueFrom", "fieldRef", "fieldPath"]) === "status.hostIP");
    for (const { name, value } of node ? env : []) {
      const port = parseInt(String(value).split(`$(${String(node?.name)}):`)[1] ?? "");
      const agent = stack.pods.find(
        (one) =>
          one.controller === "DaemonSet" &&
          !isOutline(one) &&
          portsOf(one).some(({ containerPort }) => containerPort === port),
      );
      if (agent && !stack.pods.flatMap(hostPortsOf).some((open) => parseInt(open) === port))
        yield warning(
          pods.owner,
          `Its variable ${String(name)} leads to the port ${port} of the node, which ${agent.name} has only in its pods.`,
          "Give that port a hostPort, or use a Service.",
        );
    }
  }
}

/** localhost is the pod that reads the address, and not the machine on which the example was written. */
export function* loopbackProblems(context: CheckContext): Generator<Problem> {
  yield* nodeProblems(context.stack);
  for (const flow of loopbackFlows(context)) {
    const { address, senders, protocol, where } = flow;
    if (typeof address.port !== "number" || senders.length === 0 || !(protocol || CALLED.test(where))) continue;
    const port = address.port;
    if (!senders.some((pods) => mayListen(pods, port, context.stack)))
      yield warning(
        flow.source,
        `${subject(flow)} stays inside the pod that reads it, where nothing has that port.`,
        "Use the name of a Service, or the port of a container in the same pod.",
      );
  }
}
