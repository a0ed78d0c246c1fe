import { nearest } from "../../../../lib/nearest";
import { type Labels, labelsAt, listOf, mapsAt, read, textAt } from "../../../../lib/tree";
import { type CheckContext, error, type Problem, warning } from "../../../part-api/check/rule";
import { flagOf } from "../../../part-api/rendered/configs";
import { describe, type StackObject } from "../../../part-api/rendered/objects";
import { isOperator } from "../../../part-api/rendered/operator";
import { containersOf, type PodSet, portsOf } from "../../../part-api/rendered/pods";
import { LabelIndex } from "../../../../lib/label-selectors";
import type { Service } from "../../../part-api/rendered/services";
import type { RenderedStack } from "../../../part-api/rendered/stack";

interface Target {
  namespace: string;
  labels: Labels;
  ports: unknown[];
  pods?: PodSet[];
}

const KUBELET = { "k8s-app": "kubelet", "app.kubernetes.io/name": "kubelet" };

function serviceTargets(stack: RenderedStack): Target[] {
  const kubelets = stack.pods
    .filter(isOperator)
    .flatMap((pods) => containersOf(pods).flatMap((container) => flagOf(container, "kubelet-service") ?? []));
  return [
    ...stack.services.map((service) => ({
      namespace: service.namespace,
      labels: service.labels,
      ports: service.ports.map(({ name }) => name),
      pods: stack.podsBehind(service),
    })),
    ...kubelets.map((service) => ({
      namespace: service.replace(/\/.*/, ""),
      labels: KUBELET,
      ports: ["https-metrics", "http-metrics", "cadvisor"],
    })),
    { namespace: "default", labels: { component: "apiserver", provider: "kubernetes" }, ports: ["https"] },
  ];
}

/** `targetPort` and `portNumber` pick among the ports that containers declare, and `port` overrules both. */
function* containerPortProblems(monitor: StackObject, endpoints: unknown[], targets: Target[]): Generator<Problem> {
  if (targets.some(({ pods }) => !pods?.length)) return;
  const pods = targets.flatMap((target) => target.pods ?? []);
  // The operator adds ports that no rendered object shows.
  if (pods.some(({ owner, controller }) => owner.kind !== controller)) return;
  const ports = pods.flatMap(portsOf);
  const declared = new Set(
    ports.flatMap(({ name, containerPort }) => [...listOf(name), ...listOf(containerPort)].map(String)),
  );
  for (const endpoint of endpoints) {
    const wanted = read(endpoint, ["portNumber"]) ?? read(endpoint, ["targetPort"]);
    if (wanted && !read(endpoint, ["port"]) && !declared.has(String(wanted)))
      yield error(
        monitor,
        `It scrapes the container port ${String(wanted)}, which none of the pods that it reaches declares.`,
        `Use one of their ports: ${[...declared].join(", ") || "they declare none"}.`,
      );
  }
}

/** Whether one of these, which a monitor does not select, is probably what it was meant to. */
function isNearMiss(monitor: StackObject, beside: (Service | PodSet)[]): boolean {
  const wanted = [monitor.name, ...Object.values(labelsAt(monitor.body, ["spec", "selector", "matchLabels"]))];
  const words = beside.flatMap((one) => [
    one.name,
    ...Object.values(one.labels),
    ...Object.values("selector" in one ? one.selector : {}),
  ]);
  return wanted.some((word) => words.includes(word) || nearest(word, words));
}

/**
 * Each monitor selects something that has the ports it names. One aimed at all namespaces, or at one that the stack
 * does not make, need have no target, and is only warned of a near miss.
 */
export function* targetProblems({ stack, stated }: CheckContext): Generator<Problem> {
  const services = new LabelIndex(serviceTargets(stack));
  const ours = new Set([...stack.ofKind("Namespace").map(({ name }) => name)]);
  for (const monitor of stack.ofKind("ServiceMonitor", "PodMonitor")) {
    const { spec } = monitor.body;
    const anywhere = read(spec, ["namespaceSelector", "any"]) === true;
    // A monitor that selects every namespace and no label may well match a workload outside the stack that has the
    // port.
    if (anywhere && !read(spec, ["selector", "matchLabels"])) continue;
    const named = listOf(read(spec, ["namespaceSelector", "matchNames"])).map(String);
    const namespaces = named.length > 0 ? named : [monitor.namespace];
    const selector = read(spec, ["selector"]) ?? {};
    const ofPods = monitor.kind === "PodMonitor";
    const candidates: Target[] = ofPods
      ? stack.selectPods(selector).map((pods) => ({
          namespace: pods.namespace,
          labels: pods.labels,
          pods: [pods],
          ports: portsOf(pods).map(({ name }) => name),
        }))
      : services.select(selector);
    const targets = candidates.filter(({ namespace }) => anywhere || namespaces.includes(namespace));
    const what = ofPods ? "running pod" : "Service";
    if (targets.length === 0) {
      const declared = listOf(stated.external?.services).some(
        (item) => !String(item).includes("/") || namespaces.includes(String(item).replace(/\/.*/, "")),
      );
      const kubelet = textAt(selector, ["matchLabels", "k8s-app"]) === "kubelet";
      if (declared) continue;
      const isSure = !anywhere && !stated.isPartial && (kubelet || namespaces.every((name) => ours.has(name)));
      const beside = (ofPods ? stack.pods : stack.services).filter(({ namespace }) =>
        [monitor.namespace, ...namespaces].includes(namespace),
      );
      const problem = (isSure ? error : warning)(
        monitor,
        `Its selector ${JSON.stringify(selector)} matches no ${what} in ${anywhere ? "any namespace" : namespaces.join(", ")}, so nothing is scraped.`,
        "Correct the selector or the namespaceSelector, or turn on what it monitors. If that is yours, list its Service in external.services.",
      );
      if (isSure || candidates.length > 0 || isNearMiss(monitor, beside)) yield problem;
      else if (stated.isPartial) yield { ...problem, absent: `the targets of ${describe(monitor)}` };
      continue;
    }
    const ports = new Set(targets.flatMap((target) => target.ports).filter(Boolean));
    const endpoints = mapsAt(spec, [ofPods ? "podMetricsEndpoints" : "endpoints"]);
    yield* containerPortProblems(monitor, endpoints, targets);
    for (const { port } of endpoints)
      if (port && !ports.has(port))
        yield error(
          monitor,
          `It scrapes the port ${String(port)}, but no ${what} that it selects has a port of that name.`,
          `Name one of their ports: ${[...ports].join(", ") || "none has a name"}.`,
        );
  }
}
