// What a NetworkPolicy's own rules cannot mean. The check of that name judges the connections that the stack needs.
import { selects } from "../../../../lib/label-selectors";
import { labelsAt, listOf, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import { type PodSet, portsOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { containerPort } from "../traffic/routes";

const NAME_LABEL = "kubernetes.io/metadata.name";

/** Those that every cluster has, with no label but their name. */
const SYSTEM_NAMESPACES = ["kube-system", "default"];

const podsOf = ({ body, namespace }: StackObject, stack: RenderedStack): PodSet[] =>
  stack.selectPods(read(body, ["spec", "podSelector"]) ?? {}, namespace);

/** A policy sees a connection after the Service has changed its port. */
function* portProblems(
  policy: StackObject,
  rules: Values[],
  rule: Values,
  targets: PodSet[],
  stack: RenderedStack,
): Generator<Problem> {
  const open = rules.flatMap((one) => mapsAt(one, ["ports"])).map(({ port }) => port);
  const declared = targets.flatMap(portsOf).map(({ containerPort }) => containerPort);
  for (const { port } of mapsAt(rule, ["ports"]).filter((entry) => !entry.endPort && !declared.includes(entry.port)))
    for (const service of stack.services) {
      const target = service.ports.find((one) => one.port === port)?.targetPort;
      const pods = target && stack.podsBehind(service).find((one) => targets.includes(one));
      const number = pods && containerPort(pods, target);
      if (number && !open.includes(number) && !open.includes(target))
        yield warning(
          policy,
          `It opens the port ${String(port)} of the Service ${service.name}, but a policy sees the pods' port ${number}.`,
          `Open ${number}.`,
        );
    }
}

function* peerProblems(policy: StackObject, peer: Values, stack: RenderedStack): Generator<Problem> {
  for (const [key, name] of Object.entries(labelsAt(peer, ["namespaceSelector", "matchLabels"]))) {
    const isKnown = SYSTEM_NAMESPACES.includes(name) || stack.find("Namespace", "", name);
    const isUsed = stack.ofKind("Namespace").some((one) => stack.namespaceLabels(one.name)[key] === name);
    if (isKnown && !isUsed && /(^|\/)(name|namespace|ns)$/.test(key))
      yield {
        ...warning(
          policy,
          `Its namespaceSelector asks for ${key}=${name}, a label that the namespace ${name} does not have.`,
          `Select it by ${NAME_LABEL}.`,
        ),
        absent: `the labels of the Namespace ${name}`,
      };
  }
  if (!peer.podSelector || peer.namespaceSelector || stack.selectPods(peer.podSelector, policy.namespace).length > 0)
    return;
  const [other] =
    Object.keys(labelsAt(peer, ["podSelector", "matchLabels"])).length > 0 ? stack.selectPods(peer.podSelector) : [];
  if (other)
    yield warning(
      policy,
      `One of its peers has a podSelector and no namespaceSelector, so it looks only in ${policy.namespace}, but ${other.name} is in ${other.namespace}.`,
      "Put a namespaceSelector in the same item of the list.",
    );
}

function opensDns(rule: Values, { namespace }: StackObject): boolean {
  const ports = mapsAt(rule, ["ports"]);
  const peers = mapsAt(rule, ["to"]);
  const covers = ({ protocol, port, endPort }: Values): boolean =>
    protocol === "UDP" && (typeof port !== "number" || (port <= 53 && 53 <= Number(endPort ?? port)));
  // Which labels the cluster's DNS has is not known, so only a peer in another namespace is ruled out.
  const mayBeDns = (peer: Values): boolean => {
    const name = labelsAt(peer, ["namespaceSelector", "matchLabels"])[NAME_LABEL];
    return Boolean(peer.ipBlock) || (peer.namespaceSelector ? (name ?? "kube-system") : namespace) === "kube-system";
  };
  return (ports.length === 0 || ports.some(covers)) && (peers.length === 0 || peers.some(mayBeDns));
}

function* dnsProblems(policy: StackObject, stack: RenderedStack): Generator<Problem> {
  const rules = mapsAt(policy.body, ["spec", "egress"]);
  const [pods] = rules.length > 0 ? podsOf(policy, stack) : [];
  if (!pods || pods.spec.hostNetwork === true) return;
  const isOpen = stack
    .ofKind("NetworkPolicy")
    .filter(
      ({ body, namespace }) =>
        namespace === pods.namespace && selects(read(body, ["spec", "podSelector"]) ?? {}, pods.labels),
    )
    .some((one) => mapsAt(one.body, ["spec", "egress"]).some((rule) => opensDns(rule, one)));
  const isMeant = rules.some((rule) => mapsAt(rule, ["ports"]).some(({ port }) => port === 53));
  if (!isOpen)
    yield {
      ...warning(
        policy,
        `It limits the egress of ${pods.name}, and no rule opens the UDP port 53 of the cluster's DNS, so no name resolves.`,
        `Allow port 53, over UDP and TCP, to the namespace with ${NAME_LABEL}: kube-system.`,
      ),
      absent: isMeant ? undefined : `a NetworkPolicy for DNS in ${policy.namespace}`,
    };
}

export function* policyProblems(policy: StackObject, stack: RenderedStack): Generator<Problem> {
  const types = listOf(read(policy.body, ["spec", "policyTypes"]));
  for (const [type, side] of [
    ["Ingress", "from"],
    ["Egress", "to"],
  ] as const) {
    const rules = mapsAt(policy.body, ["spec", type.toLowerCase()]);
    if (types.length > 0 && !types.includes(type)) {
      if (rules.some((rule) => Object.keys(rule).length > 0))
        yield warning(
          policy,
          `Its policyTypes lack ${type}, so its ${type.toLowerCase()} rules are ignored.`,
          `Add ${type} to them.`,
        );
      continue;
    }
    for (const rule of rules) {
      const peers = mapsAt(rule, [side]);
      for (const peer of peers) yield* peerProblems(policy, peer, stack);
      const reached = (peer: Values): PodSet[] =>
        stack
          .selectPods(peer.podSelector)
          .filter(({ namespace }) =>
            peer.namespaceSelector
              ? selects(peer.namespaceSelector, stack.namespaceLabels(namespace))
              : namespace === policy.namespace,
          );
      yield* portProblems(policy, rules, rule, side === "from" ? podsOf(policy, stack) : peers.flatMap(reached), stack);
    }
    if (type === "Egress") yield* dnsProblems(policy, stack);
  }
}
