import { listOf, mapsAt, read } from "../../../../lib/tree";
import { isMap, type Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { Command } from "../../../part-api/rendered/commands";
import { numberOr, portsOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { isCharts, listenersOf, mentions } from "../../../part-api/rendered/ports";

const PROBES = ["startupProbe", "readinessProbe", "livenessProbe"];

/** How long a probe's own command is ready to wait, in seconds. */
const WAITS = /(?:^|\s)(?:--max-time|--?(?:rpc-|connect-)?timeout|timeout|sleep)[= ](\d{1,3})s?(?![\w.])/;

const LOOPBACK = /^(localhost|127\.[\d.]+|\[?::1\]?)$/;

/** Why a probe's request cannot arrive, and the fix. */
function miss(command: Command, request: Values, isHttp: boolean, stack: RenderedStack): [string, string] | undefined {
  const { pods, container } = command;
  const declared = mapsAt(container, ["ports"]);
  const named = declared.find(({ name, containerPort }) => request.port === name || request.port === containerPort);
  const port = named?.containerPort ?? request.port;
  if (typeof port !== "number") return undefined;
  if (request.host)
    return LOOPBACK.test(String(request.host)) && pods.spec.hostNetwork !== true
      ? [`calls the host ${String(request.host)}, which is the node and not the pod`, "Remove its host."]
      : undefined;
  const listeners = listenersOf(command);
  const bound = listeners.filter((listener) => listener.port === port);
  if (bound[0] && bound.every(({ host }) => LOOPBACK.test(host)))
    return [`calls the pod's address, but --${bound[0].flag} listens on localhost only`, `Listen on 0.0.0.0:${port}.`];
  const moved = listeners.find(
    (listener) => !portsOf(pods).some(({ containerPort }) => containerPort === listener.port),
  );
  if (moved && bound.length === 0 && declared.length === 1 && !mentions(pods, port, stack))
    return [
      `calls the port ${port}, but --${moved.flag} has it listen on ${moved.port}`,
      "Change the port with the chart's own value, or make the flag, the ports and the probes agree.",
    ];
  if (isHttp && named?.name === "https" && request.scheme !== "HTTPS")
    return ["speaks plain HTTP to the port named https", "Set its scheme to HTTPS."];
  if (isHttp && named?.name === "grpc")
    return ["speaks HTTP/1 to the port named grpc", "Use a grpc or tcpSocket probe."];
  if (
    declared.length === 0 ||
    named ||
    portsOf(pods).some(({ containerPort }) => containerPort === port) ||
    mentions(pods, port, stack)
  )
    return undefined;
  const agree = PROBES.filter((kind) => read(container, [kind, "httpGet", "port"]) === port).length > 1;
  if (agree && isCharts(pods.owner)) return undefined;
  const ports = declared.map(({ containerPort }) => String(containerPort)).join(", ");
  return [
    `calls the port ${port}, but the container has only ${ports}`,
    "Use the container's port. If it listens on that one too, add it to its ports.",
  ];
}

/** When a probe that never succeeds has failed often enough, in seconds. */
const patienceOf = (probe: Values): number =>
  numberOr(probe.initialDelaySeconds, 0) +
  (numberOr(probe.failureThreshold, 3) || 3) * (numberOr(probe.periodSeconds, 10) || 10);

export function* probeProblems(command: Command, stack: RenderedStack): Generator<Problem> {
  const { pods, container } = command;
  const of = `of its container ${String(container.name)}`;
  for (const kind of PROBES) {
    const wait = WAITS.exec(listOf(read(container, [kind, "exec", "command"])).join(" "));
    const timeout = numberOr(read(container, [kind, "timeoutSeconds"]), 1);
    if (wait && Number(wait[1]) > timeout)
      yield warning(
        pods.owner,
        `The ${kind} ${of} has ${wait[0].trim()} in its command, but fails at its timeoutSeconds of ${timeout}.`,
        "Raise timeoutSeconds above that.",
      );
  }
  for (const kind of [...PROBES, "postStart", "preStop"]) {
    const probe = container[kind] ?? read(container, ["lifecycle", kind]);
    if (!isMap(probe)) continue;
    const request = probe.httpGet ?? probe.tcpSocket ?? probe.grpc;
    const found = isMap(request) && miss(command, request, request === probe.httpGet, stack);
    if (!found) continue;
    yield warning(pods.owner, `The ${kind} ${of} ${found[0]}.`, found[1]);
    break;
  }
  const { livenessProbe: liveness, readinessProbe: readiness, startupProbe: startup } = container;
  if (!isMap(readiness)) return;
  const delay = numberOr(readiness.initialDelaySeconds, 0);
  if (
    isMap(liveness) &&
    !startup &&
    patienceOf(liveness) < delay &&
    JSON.stringify(liveness.httpGet) === JSON.stringify(readiness.httpGet)
  )
    yield warning(
      pods.owner,
      `The readinessProbe ${of} allows it ${delay}s to start, but its livenessProbe kills it after ${patienceOf(liveness)}s.`,
      "Add a startupProbe that outlasts the start.",
    );
  const deadline = numberOr(read(pods.owner.body, ["spec", "progressDeadlineSeconds"]), 600);
  if (pods.controller === "Deployment" && delay >= deadline)
    yield warning(
      pods.owner,
      `The readinessProbe ${of} first runs after ${delay}s, when the progressDeadlineSeconds of ${deadline} has failed the rollout.`,
      "Raise progressDeadlineSeconds, or shorten initialDelaySeconds.",
    );
}
