import { GATEWAY } from "../../../../components/contracts/addresses";
import { MONITORING_NAMESPACE } from "../../../../components/contracts/kubernetes";
import { groupBy } from "../../../../lib/lists";
import { counted } from "../../../../lib/wording";
import type { Flow } from "../../../part-api/check/flow";
import type { CheckContext } from "../../../part-api/check/rule";
import { type PodSet, portsOf } from "../../../part-api/rendered/pods";
import type { Service } from "../../../part-api/rendered/services";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { flowsOf } from "./flows";

/** A flow that arrives: at which pods, and on which of their ports. */
export interface Route {
  flow: Flow;
  service: Service;
  targets: { pods: PodSet; port?: number }[];
  /** The ordinal of the one pod that it names. */
  replica?: number;
}

export interface DeadEnd {
  flow: Flow;
  cause: string;
  fix: string;
  unsure?: boolean;
  /** What the objects lack, if that is all that is wrong. */
  absent?: string;
  /** The Service that it names, if there is one. */
  service?: Service;
}

const PUBLIC_SUFFIX =
  /^([a-z]{2}|com|net|org|edu|gov|biz|info|dev|app|cloud|tech|xyz|aws|local|localdomain|internal|corp|lan|test|example|invalid)$/;
const [GATEWAY_SERVICE = ""] = GATEWAY.otlpHttp.host.split(".");
const BUILT_IN = /^(default\/kubernetes|kube-system\/kube-dns)$/;

export function containerPort(pods: PodSet, port: number | string): number | undefined {
  if (typeof port === "number") return port;
  return Number(portsOf(pods).find(({ name }) => name === port)?.containerPort) || undefined;
}

/** The Prometheus operator sets the policy for its own pods. */
const asksNode = ({ spec: { dnsPolicy = "ClusterFirst", hostNetwork }, owner, controller }: PodSet): boolean =>
  dnsPolicy === "Default" || (dnsPolicy === "ClusterFirst" && hostNetwork === true && owner.kind === controller);

class Resolver {
  private readonly namespaces: Set<string>;
  private readonly byName: Map<string, Service[]>;

  constructor(
    private readonly stack: RenderedStack,
    private readonly declared: string[],
  ) {
    this.namespaces = new Set([
      ...stack.pods.map(({ namespace }) => namespace),
      ...stack.ofKind("Namespace").map(({ name }) => name),
    ]);
    this.byName = groupBy(stack.services, ({ name }) => name);
  }

  /** The labels of an in-cluster name, from the namespace down to the pod. */
  private labelsOf({ address: { host }, namespace }: Flow): string[] | undefined {
    const qualified = /^(.*)\.svc(\.cluster(\.local)?)?$/.exec(host)?.[1];
    const labels = (qualified ?? host).split(".").reverse();
    const [last = ""] = labels;
    if (qualified) return labels;
    if (labels.length === 1) return /^(localhost|kubernetes)$/.test(host) ? undefined : [namespace, host];
    if (labels.length <= 3 && this.namespaces.has(last)) return labels;
    if (labels.length > 2) return undefined;
    if (this.stack.service(namespace, last)) return [namespace, ...labels];
    return PUBLIC_SUFFIX.test(last) ? undefined : labels;
  }

  resolve(flow: Flow): Route | DeadEnd | undefined {
    if (flow.address.malformed)
      return {
        flow,
        cause: "is malformed",
        fix: "Write SCHEME://HOST:PORT. Leave out what the chart adds to your value itself.",
      };
    const labels = this.labelsOf(flow);
    const [namespace = "", name, pod] = labels ?? [];
    const misspelt = labels
      ? !name
      : /\.svc\.(?!clusterset)[^.]+\.local$|\.svc\.cluster\.|(?<!\.pod)\.cluster\.local$/.test(flow.address.host);
    if (misspelt)
      return {
        flow,
        cause: "is not a name in the cluster's DNS",
        fix: "Write it as NAME.NAMESPACE.svc.cluster.local.",
      };
    if (!name) return undefined;
    const service = this.stack.service(namespace, name);
    if ((service || flow.address.host.includes(".svc")) && flow.senders.length > 0 && flow.senders.every(asksNode))
      return {
        flow,
        cause: "is looked up in the node's DNS, which knows no Service",
        fix: "Set the pod's dnsPolicy to ClusterFirstWithHostNet.",
        unsure: true,
      };
    if (service) {
      const end = this.through(flow, service, pod);
      return end && { ...end, service };
    }
    const full = `${namespace}/${name}`;
    if (BUILT_IN.test(full) || this.declared.includes(name) || this.declared.includes(full)) return undefined;
    // The OpenTelemetry Operator makes Services for each of its collectors.
    const collector = /^(.*)-collector(-headless|-monitoring)?$/.exec(name)?.[1];
    if (collector && this.stack.find("OpenTelemetryCollector", namespace, collector)) return undefined;
    const fix = "Correct the address, or list the Service under external.services if you make it yourself.";
    const namesake = this.byName.get(name)?.[0];
    // The stack's own namespace is known whole wherever it is known at all.
    const isWhole = namespace === MONITORING_NAMESPACE && this.stack.service(namespace, GATEWAY_SERVICE);
    const absent = isWhole ? undefined : `Service ${full}`;
    if (namesake) {
      const cause = `names the wrong namespace: Service ${name} is in ${namesake.namespace}`;
      return { flow, cause, fix, absent: name === GATEWAY_SERVICE ? undefined : absent };
    }
    if (this.namespaces.has(namespace) && namespace !== "kube-system")
      return { flow, cause: "names a Service that does not exist", fix, absent };
    return { flow, cause: "names a Service in a namespace that the stack does not manage", fix, unsure: true, absent };
  }

  private through(flow: Flow, service: Service, pod?: string): Route | DeadEnd | undefined {
    if (Object.keys(service.selector).length === 0) return undefined;
    const named = `Service ${service.namespace}/${service.name}`;
    let behind = this.stack.podsBehind(service);
    if (behind.length === 0) {
      // Add-ons put pods in kube-system that no chart renders.
      if (service.namespace === "kube-system" && service.headless) return undefined;
      return {
        flow,
        cause: `leads to ${named}, which has no pods behind it`,
        fix: "Give its workload at least one replica, or correct the Service's selector or the address.",
        absent: `the pods of ${named}`,
      };
    }
    const replica = pod === undefined ? undefined : Number(/-(\d+)$/.exec(pod)?.[1]);
    if (replica !== undefined) {
      const all = behind.map(({ name, replicas }) => `${name} has ${counted(replicas, "replica")}`).join(", ");
      behind = behind.filter(
        (pods) => pod === `${pods.name}-${replica}` && replica < pods.replicas && pods.serviceName === service.name,
      );
      if (behind.length === 0)
        return {
          flow,
          cause: `names a pod that does not exist under ${named} (${all})`,
          fix: "Make the addresses match the StatefulSet's name, serviceName and replicas.",
        };
    }
    const { port } = flow.address;
    if (port === undefined) return { flow, service, replica, targets: behind.map((pods) => ({ pods })) };
    const exposed = service.ports.find((candidate) => candidate.port === port || candidate.name === port);
    // A headless name resolves to the pods themselves, so the Service maps no port.
    const direct = service.headless && typeof port === "number";
    const target = direct ? port : exposed?.targetPort;
    const open = (pods: PodSet): boolean => portsOf(pods).some((item) => item.containerPort === port);
    if (target === undefined || (!exposed && !behind.some(open)))
      return {
        flow,
        cause: `uses a port that ${named} does not have`,
        fix: `Use one of its ports: ${service.ports.map((each) => each.port).join(", ")}.`,
      };
    const targets = behind.map((pods) => ({ pods, port: containerPort(pods, target) })).filter((each) => each.port);
    if (targets.length > 0) return { flow, service, replica, targets };
    return {
      flow,
      cause: `leads to ${named}, whose target port ${target} none of its pods has`,
      fix: "Make the Service's targetPort the name or number of a container's port.",
    };
  }
}

const known = new WeakMap<RenderedStack, [Flow, Route | DeadEnd | undefined][]>();

function endsOf(context: CheckContext): [Flow, Route | DeadEnd | undefined][] {
  const { stack, stated } = context;
  if (!known.has(stack)) {
    const resolver = new Resolver(stack, stated.external?.services ?? []);
    known.set(
      stack,
      [...flowsOf(context)].map((flow) => [flow, resolver.resolve(flow)]),
    );
  }
  return known.get(stack) ?? [];
}

/** Where each in-cluster flow ends. Those that leave the stack are left out, and doubtful ones that arrive. */
export const routesOf = (context: CheckContext): (Route | DeadEnd)[] =>
  endsOf(context).flatMap(([flow, end]) => (end && ("cause" in end || !flow.address.doubtful) ? end : []));

/** The flows that leave the stack. */
export const leavingFlows = (context: CheckContext): Flow[] =>
  endsOf(context).flatMap(([flow, end]) =>
    !end && !flow.address.doubtful && flow.address.host !== "localhost" ? flow : [],
  );

/** The flows that stay in their pod. */
export const loopbackFlows = (context: CheckContext): Flow[] =>
  endsOf(context).flatMap(([flow]) => (flow.address.host === "localhost" ? flow : []));
