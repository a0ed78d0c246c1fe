import { isIP } from "node:net";
import { read } from "../../../../lib/tree";
import { type CheckContext, type Problem, warning } from "../../../part-api/check/rule";
import { describe } from "../../../part-api/rendered/objects";
import { type PodSet, portsOf } from "../../../part-api/rendered/pods";
import type { Service } from "../../../part-api/rendered/services";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { routesOf } from "../traffic/routes";
import { isCharts, isOutline, mentions } from "../../../part-api/rendered/ports";
import { unmatched } from "./selectors";

function* portProblems(
  { owner, ports, headless }: Service,
  behind: PodSet[],
  stack: RenderedStack,
): Generator<Problem> {
  const declared = behind.flatMap(portsOf);
  for (const { name, port: own, targetPort, protocol } of ports) {
    const isTarget = (port: Record<string, unknown>): boolean =>
      port.name === targetPort || port.containerPort === targetPort;
    const found = declared.filter(isTarget);
    const isNumber = typeof targetPort === "number";
    // Clients of a headless Service choose the port themselves.
    if (isNumber && (headless || Number.isNaN(targetPort))) continue;
    // Charts list a port for an exporter that is off. A monitor that scrapes it is judged on its own.
    if (!isNumber && ports.length > 1 && /metrics/.test(targetPort) && (isCharts(owner) || behind.every(isOutline)))
      continue;
    const lacks = (pods: PodSet): boolean =>
      !portsOf(pods).some(isTarget) && !(isNumber && mentions(pods, targetPort, stack));
    const stray = isNumber && found.length > 0 && behind.find(lacks);
    const isReached = (port: Record<string, unknown>): boolean =>
      ports.some((one) => one.targetPort === port.name || one.targetPort === port.containerPort);
    const namesake = declared.find(
      (port) => name && port.name === name && port.containerPort === own && !isReached(port),
    );
    if (namesake && found.length > 0 && ports.filter((one) => one.targetPort === targetPort).length > 1)
      yield warning(
        owner,
        `Its port ${name} leads to ${targetPort}, as another does, and none to its pods' port ${name}.`,
        `Set its targetPort to ${name}.`,
      );
    else if (stray)
      yield warning(
        owner,
        `Its selector also matches the pods of ${describe(stray.owner)}, which do not have the port ${targetPort}, so some requests fail.`,
        "Add a label that only the serving pods have to the selector.",
      );
    else if (found.length > 0 && !found.some((port) => (port.protocol ?? "TCP") === protocol))
      yield warning(
        owner,
        `It sends ${protocol} to the port ${targetPort}, which its pods declare with another protocol.`,
        "Give the Service's port and the container's the same protocol.",
      );
    else if (behind.every(lacks) && (!isNumber || behind.every((pods) => portsOf(pods).length > 0))) {
      const choices = declared.map(
        ({ name, containerPort }) => `${String(containerPort)}${name ? ` (${String(name)})` : ""}`,
      );
      yield warning(
        owner,
        `It sends to the targetPort ${targetPort}, which none of its pods declares.`,
        `Use one of their ports, or declare that one. They have ${[...new Set(choices)].join(", ") || "none"}.`,
      );
    }
  }
}

/** A StatefulSet's pods get their names in DNS from the Service that it names, if that selects them. */
function* nameProblems(pods: PodSet, stack: RenderedStack): Generator<Problem> {
  if (pods.owner.kind !== "StatefulSet" || !pods.serviceName || stack.service(pods.namespace, pods.serviceName)) return;
  const meant = stack.services.find((service) => service.headless && stack.podsBehind(service).includes(pods));
  if (meant && !isCharts(pods.owner) && !isOutline(pods))
    yield warning(
      pods.owner,
      `Its serviceName ${pods.serviceName} is no Service, so its pods have no names of their own in DNS.`,
      `Set serviceName to ${meant.name}.`,
    );
}

/** Each Service leads to pods and to their ports, also where nothing in the stack calls it. */
export function* serviceProblems(context: CheckContext): Generator<Problem> {
  const { stack } = context;
  // The checks of addresses and of exposure report these.
  const reported = new Set(routesOf(context).flatMap((end) => ("cause" in end ? end.service : [])));
  for (const service of stack.services) {
    const { owner, selector } = service;
    if (owner.kind !== "Service" || reported.has(service)) continue;
    const behind = stack.podsBehind(service);
    const spec = (key: string): unknown => read(owner.body, ["spec", key]);
    if (spec("type") === "ExternalName" && isIP(String(spec("externalName"))))
      yield warning(
        owner,
        `Its externalName ${String(spec("externalName"))} is looked up as a name in DNS, and does not resolve.`,
        "Give a host name, or use a Service with no selector and an EndpointSlice.",
      );
    const isOnSomeNodes = behind.length > 0 && behind.every(({ controller }) => controller !== "DaemonSet");
    if (spec("internalTrafficPolicy") === "Local" && isOnSomeNodes && !service.headless)
      yield warning(
        owner,
        "Its internalTrafficPolicy is Local and its pods are not a DaemonSet's, so calls from a node without one are dropped.",
        "Set it to Cluster.",
      );
    const isBalanced = spec("type") === "LoadBalancer";
    if (behind.length > 0) {
      const ports = service.ports.filter(({ targetPort }) => !isBalanced || typeof targetPort === "number");
      yield* portProblems({ ...service, ports }, behind, stack);
    } else if (!isBalanced) yield* unmatched(owner, { matchLabels: selector }, "it has no endpoints", stack);
  }
  for (const pods of stack.pods) yield* nameProblems(pods, stack);
}
