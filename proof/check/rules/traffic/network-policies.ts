import { groupBy } from "../../../../lib/lists";
import { itemsAt, labelsAt, listOf, mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { firstFew } from "../../../../lib/wording";
import { type Check, type CheckContext, error } from "../../../part-api/check/rule";
import { describe, type StackObject } from "../../../part-api/rendered/objects";
import { isOperator } from "../../../part-api/rendered/operator";
import type { PodSet } from "../../../part-api/rendered/pods";
import { hasTarget } from "../../../part-api/rendered/processes";
import { LabelIndex, selects } from "../../../../lib/label-selectors";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { containerPort, routesOf } from "./routes";

/** Pods of the stack, CoreDNS, or something outside the cluster, which only an ipBlock or an open rule admits. */
type Peer = PodSet | "DNS" | "S3 and STS" | "the API server";
type Scraped = { pods: PodSet; target: unknown };
type Direction = "ingress" | "egress";

interface Connection {
  from: Peer;
  to: Peer;
  port: number;
}

const COREDNS = {
  namespace: "kube-system",
  labels: { "k8s-app": "kube-dns", "eks.amazonaws.com/component": "coredns" },
};

/** Programs that do nothing without the Kubernetes API. */
const API_CLIENTS = /^(prometheus|kube-state-metrics|prometheus-adapter|metrics-server|aws-cluster-autoscaler)$/;

function* scrapes(stack: RenderedStack): Generator<Connection> {
  const servers = stack.pods.filter(({ owner, replicas }) => owner.kind === "Prometheus" && replicas > 0);
  const services = new LabelIndex(stack.services);
  for (const { kind, body, namespace } of stack.ofKind("ServiceMonitor", "PodMonitor")) {
    const spec = mapAt(body, ["spec"]);
    const names = listOf(read(spec, ["namespaceSelector", "matchNames"]));
    const watched = (item: { namespace: string }): boolean =>
      read(spec, ["namespaceSelector", "any"]) === true ||
      (names.length > 0 ? names : [namespace]).includes(item.namespace);
    const ofPods = (endpoint: Values): Scraped[] => {
      const target = endpoint.port ?? endpoint.portNumber ?? endpoint.targetPort;
      return stack.selectPods(spec.selector).flatMap((pods) => (watched(pods) ? { pods, target } : []));
    };
    const ofServices = (endpoint: Values): Scraped[] =>
      services.select(spec.selector).flatMap((service) => {
        const target = service.ports.find(({ name }) => name === endpoint.port)?.targetPort ?? endpoint.targetPort;
        return watched(service) ? stack.podsBehind(service).map((pods) => ({ pods, target })) : [];
      });
    const targets =
      kind === "PodMonitor"
        ? mapsAt(spec, ["podMetricsEndpoints"]).flatMap(ofPods)
        : mapsAt(spec, ["endpoints"]).flatMap(ofServices);
    const selector = kind === "PodMonitor" ? "podMonitorSelector" : "serviceMonitorSelector";
    for (const from of servers) {
      if (!selects(read(from.owner.body, ["spec", selector]), labelsAt(body, ["metadata", "labels"]))) continue;
      for (const { pods, target } of targets) {
        const port = containerPort(pods, typeof target === "number" ? target : String(target));
        if (port) yield { from, to: pods, port };
      }
    }
  }
}

function* connections(context: CheckContext): Generator<Connection> {
  const { stack } = context;
  for (const route of routesOf(context)) {
    if ("cause" in route) continue;
    const { senders, protocol } = route.flow;
    for (const from of protocol === "API calls" ? (["the API server"] as const) : senders) {
      if (typeof from !== "string") yield { from, to: "DNS", port: 53 };
      for (const { pods, port } of route.targets)
        if (port && (pods !== from || pods.replicas > 1)) yield { from, to: pods, port };
    }
  }
  yield* scrapes(stack);
  for (const pods of stack.pods)
    if (isOperator(pods) || API_CLIENTS.test(pods.labels["app.kubernetes.io/name"] ?? ""))
      yield { from: pods, to: "the API server", port: 443 };
  for (const pods of stack.pods)
    if (pods.owner.kind === "Alertmanager" && pods.replicas > 1) yield { from: pods, to: pods, port: 9094 };
  for (const process of [...stack.processes("loki"), ...stack.processes("tempo")]) {
    const { config, pods } = process;
    const s3 = read(config?.value, ["common", "storage", "s3"]) ?? read(config?.value, ["storage", "trace", "s3"]);
    const endpoint = String(read(s3, ["endpoint"]) ?? "amazonaws.com");
    if (!s3 || !endpoint.includes("amazonaws.com")) continue;
    if (!hasTarget(process, "ingester", "querier", "compactor", "index-gateway", "read", "write", "backend")) continue;
    yield { from: pods, to: "DNS", port: 53 };
    yield { from: pods, to: "S3 and STS", port: 443 };
  }
}

function governs({ body }: StackObject, direction: Direction): boolean {
  const types = listOf(read(body, ["spec", "policyTypes"])).map((type) => String(type).toLowerCase());
  if (types.length > 0) return types.includes(direction);
  return direction === "ingress" || listOf(read(body, ["spec", "egress"])).length > 0;
}

function admits(stack: RenderedStack, policy: StackObject, entry: Values, peer: Peer): boolean {
  // Addresses are not known before deployment, so a block is taken to hold the peer.
  if (entry.ipBlock) return true;
  const pods = peer === "DNS" ? COREDNS : peer;
  if (typeof pods === "string") return false;
  const inNamespace = entry.namespaceSelector
    ? selects(entry.namespaceSelector, stack.namespaceLabels(pods.namespace))
    : pods.namespace === policy.namespace;
  return inNamespace && selects(entry.podSelector ?? {}, pods.labels);
}

function opens(entry: Values, { to, port }: Connection): boolean {
  if ((entry.protocol ?? "TCP") !== (to === "DNS" ? "UDP" : "TCP")) return false;
  if (entry.port === undefined || entry.port === null) return true;
  if (typeof entry.port === "number") return entry.port <= port && port <= Number(entry.endPort ?? entry.port);
  return typeof to === "string" ? to === "DNS" && entry.port === "dns" : containerPort(to, String(entry.port)) === port;
}

const nameOf = (peer: Peer): string => (typeof peer === "string" ? peer : `${peer.namespace}/${peer.name}`);
const onHost = (peer: Peer): boolean => typeof peer !== "string" && peer.spec.hostNetwork === true;

/**
 * NetworkPolicies allow each connection that the stack needs. Not judged: gRPC between the members of a ring, and
 * egress to the API server from collectors and sidecars.
 */
export const networkPolicies: Check = {
  name: "network-policies",
  // A connection that is blocked is reported on the policy, whoever makes it.
  reportsNeighbours: true,
  *run(context) {
    const { stack } = context;
    const applying = new Map<Peer, StackObject[]>();
    for (const policy of stack.ofKind("NetworkPolicy"))
      for (const pods of stack.selectPods(read(policy.body, ["spec", "podSelector"]) ?? {}, policy.namespace))
        if (!applying.get(pods)?.push(policy)) applying.set(pods, [policy]);
    if (applying.size === 0) return;

    const blocked: { policy: StackObject; direction: Direction; text: string }[] = [];
    for (const connection of connections(context)) {
      const { from, to, port } = connection;
      if (onHost(from) || onHost(to)) continue;
      for (const [direction, own, other, field] of [
        ["egress", from, to, "to"],
        ["ingress", to, from, "from"],
      ] as const) {
        const policies = (applying.get(own) ?? []).filter((policy) => governs(policy, direction));
        const allows = (policy: StackObject): boolean =>
          mapsAt(policy.body, ["spec", direction]).some((rule) => {
            const peers = itemsAt(rule, [field]);
            const ports = itemsAt(rule, ["ports"]);
            return (
              (peers.length === 0 || peers.some(([, entry]) => admits(stack, policy, entry, other))) &&
              (ports.length === 0 || ports.some(([, entry]) => opens(entry, connection)))
            );
          });
        if (policies[0] && !policies.some(allows))
          blocked.push({ policy: policies[0], direction, text: `${nameOf(from)} to ${nameOf(to)} on port ${port}` });
      }
    }
    for (const group of groupBy(blocked, ({ policy, direction }) => `${direction} ${describe(policy)}`).values()) {
      const [{ policy, direction }] = group;
      const texts = [...new Set(group.map(({ text }) => text))];
      yield error(
        policy,
        `It isolates pods, and no policy allows this ${direction} that the stack needs: ${firstFew(texts, 5)}.`,
        "Add a rule for each connection, or turn the policy off.",
      );
    }
  },
};
