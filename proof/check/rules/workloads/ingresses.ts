import { type Labels, listOf, mapsAt, parseJson, read, textAt } from "../../../../lib/tree";
import { isOpaque } from "../../../../lib/unknowns";
import type { Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import { commandsOf, valueOf } from "../../../part-api/rendered/commands";
import { describe, type StackObject } from "../../../part-api/rendered/objects";
import { portsOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { ALB, isAlb, isKnown, settingsOf } from "./load-balancers";

type Fault = [message: string, fix: string];

/** The members of a group share one load balancer, and must agree on these. */
const EXCLUSIVE = ["scheme", "load-balancer-name", "ip-address-type", "ssl-redirect", "wafv2-acl-arn"];

/** What nginx would do, and whose absence changes who gets in or where a request goes. */
const OF_NGINX = /^(rewrite-target|(white|allow)list-source-range|auth-(url|type|secret)|backend-protocol)$/;

function listenersOf({ "listen-ports": ports, "certificate-arn": certificate }: Labels): Values[] {
  return ports === undefined ? [certificate ? { HTTPS: 443 } : { HTTP: 80 }] : mapsAt(parseJson(ports), []);
}

function* listenerFaults(ingress: StackObject, own: Labels, stack: RenderedStack): Generator<Fault> {
  const group = own["group.name"];
  for (const other of group ? stack.ofKind("Ingress") : []) {
    if (other === ingress) break;
    const theirs = settingsOf(other, ALB);
    for (const key of theirs["group.name"] === group ? EXCLUSIVE : [])
      if (isKnown(own[key]) && isKnown(theirs[key]) && own[key] !== theirs[key])
        yield [
          `Its ${key} differs from that of ${describe(other)} in the group ${group}, so the controller serves neither.`,
          "Give the whole group one value.",
        ];
  }
  const listeners = listenersOf(own);
  const secure = listeners.flatMap(({ HTTPS }) => (HTTPS ? String(HTTPS) : []));
  const redirect = own["ssl-redirect"];
  if (listeners.length === 0) return;
  if (own["certificate-arn"] && secure.length === 0)
    yield ["Its listen-ports have no HTTPS port, so its certificate-arn is not used.", 'Add {"HTTPS": 443}.'];
  // Another member of a group may bring the listener.
  else if (!group && /^\d+$/.test(redirect ?? "") && own["listen-ports"] && !secure.includes(String(redirect)))
    yield [
      `Its ssl-redirect leads to ${redirect}, which is no HTTPS port of its listen-ports.`,
      `Add {"HTTPS": ${redirect}}.`,
    ];
  else if (!group && redirect && !own["listen-ports"])
    yield [
      "It has an ssl-redirect and no listen-ports, so it does not listen on both ports.",
      'Set listen-ports to [{"HTTP": 80}, {"HTTPS": 443}].',
    ];
}

function* settingFaults(ingress: StackObject, own: Labels, stack: RenderedStack): Generator<Fault> {
  const { "healthcheck-interval-seconds": interval = "15", "healthcheck-timeout-seconds": timeout = "5" } = own;
  if (Number(timeout) >= Number(interval))
    yield [
      `Its healthcheck-timeout-seconds of ${timeout} is not below its healthcheck-interval-seconds of ${interval}, which AWS refuses.`,
      "Lengthen the interval.",
    ];
  if (own["inbound-cidrs"] && own["security-groups"])
    yield [
      "Its inbound-cidrs are ignored, because it names its own security-groups.",
      "Put the ranges in those groups.",
    ];
  const controller = commandsOf(stack).find(({ image }) => image === "aws-load-balancer-controller");
  const region = controller && valueOf(controller, "aws-region");
  const issued = /^arn:[\w-]+:acm:([a-z\d-]+):/.exec(own["certificate-arn"] ?? "")?.[1];
  if (region && issued && issued !== region)
    yield [
      `Its certificate-arn is in ${issued}, and its load balancer in ${region}.`,
      `Use a certificate in ${region}.`,
    ];
  for (const key of Object.keys(settingsOf(ingress, "nginx.ingress.kubernetes.io/")).filter((one) =>
    OF_NGINX.test(one),
  ))
    yield [
      `Its annotation nginx.ingress.kubernetes.io/${key} does nothing for the class alb.`,
      `Use an annotation of ${ALB.slice(0, -1)}, or remove it.`,
    ];
}

function* pathFaults({ namespace }: StackObject, paths: Values[], own: Labels, stack: RenderedStack): Generator<Fault> {
  const isAction = ({ backend }: Values): boolean => read(backend, ["service", "port", "name"]) === "use-annotation";
  const nameOf = ({ backend }: Values): string => textAt(backend, ["service", "name"]) ?? "";
  for (const [index, entry] of paths.entries()) {
    const { path, pathType } = entry;
    const isLoose = pathType === "ImplementationSpecific";
    if (/[*?]/.test(String(path)) && !isLoose)
      yield [
        `Its path ${String(path)} has a wildcard and the pathType ${String(pathType)}, which the Load Balancer Controller refuses.`,
        "Remove the wildcard, and use the pathType Prefix.",
      ];
    // The controller puts Prefix paths before these, which keep their order.
    const takesAll = (other: Values, at: number): boolean =>
      (other.pathType === "Prefix" ? other.path === "/" : other.path === "/*" && at < index) &&
      !isAction(other) &&
      !(`conditions.${nameOf(other)}` in own) &&
      nameOf(other) !== nameOf(entry);
    if (isLoose && paths.some(takesAll))
      yield [`Its path ${String(path)} comes after one that takes every request.`, "Give both the pathType Prefix."];
    const action = `actions.${nameOf(entry)}`;
    if (isAction(entry) && !(action in own))
      yield [
        `One of its backends uses the annotation ${ALB}${action}, which it does not have.`,
        "Add it, or correct the backend's name.",
      ];
    const service = stack.service(namespace, nameOf(entry));
    const port = Number(own["healthcheck-port"]);
    const target = service?.ports.find((one) => one.port === port)?.targetPort;
    const declared = service ? stack.podsBehind(service).flatMap(portsOf) : [];
    if (
      own["target-type"] !== "instance" &&
      target &&
      target !== port &&
      declared.length > 0 &&
      !declared.some(({ containerPort }) => containerPort === port)
    )
      yield [
        `Its healthcheck-port ${port} is the Service's, but the load balancer calls the pods on their own port, ${target}.`,
        "Remove it, or write traffic-port.",
      ];
  }
}

function* faultsOf(ingress: StackObject, stack: RenderedStack): Generator<Fault> {
  const rules = mapsAt(ingress.body, ["spec", "rules"]);
  const hosts = rules.map(({ host }) => String(host ?? ""));
  const secured = mapsAt(ingress.body, ["spec", "tls"]).flatMap((tls) => listOf(tls.hosts).map(String));
  const isCovered = (host: string): boolean =>
    host === "" || isOpaque(host) || secured.includes(host) || secured.includes(host.replace(/^[^.]+/, "*"));
  if (secured.length > 0 && hosts.length > 0 && !hosts.some(isCovered))
    yield [
      `Its tls lists ${secured.join(", ")}, and none of the hosts of its rules, so ${hosts[0]} does not get that certificate.`,
      "Use the same hosts in both.",
    ];
  if (!isAlb(ingress)) return;
  const own = settingsOf(ingress, ALB);
  yield* listenerFaults(ingress, own, stack);
  yield* settingFaults(ingress, own, stack);
  for (const rule of rules) yield* pathFaults(ingress, mapsAt(rule, ["http", "paths"]), own, stack);
}

export const ingressProblems = (ingress: StackObject, stack: RenderedStack): Problem[] =>
  [...faultsOf(ingress, stack)].map((fault) => warning(ingress, ...fault));
