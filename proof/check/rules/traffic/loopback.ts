import type { Values } from "../../../../lib/values";
import { subject } from "../../../part-api/check/flow";
import { type CheckContext, type Problem, warning } from "../../../part-api/check/rule";
import { containersOf, type PodSet, portsOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { webServersOf } from "./prefixes";
import { loopbackFlows } from "./routes";

/** Settings that are called. Others may be shown to a browser, or be a default that is never used. */
const CALLED = /otlp|otel|prometheus|loki|tempo|alertmanager|pushgateway|reload|^REQ_URL$/i;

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
  return new RegExp(`(?<![\\w.]|//localhost:)${port}(?![\\w.])`).test(texts);
}

/** localhost is the pod that reads the address, and not the machine on which the example was written. */
export function* loopbackProblems(context: CheckContext): Generator<Problem> {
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
