import { itemsAt, listOf, read, textAt } from "../../../../policy/data";
import { flagOf } from "../../model/configs";
import { isOperator } from "../../model/operator";
import { containersOf } from "../../model/pods";
import { LabelIndex, type Labels } from "../../model/selectors";
import type { RenderedStack } from "../../model/stack";
import { type CheckContext, error, type Problem } from "../../rule";

interface Target {
  namespace: string;
  labels: Labels;
  ports: unknown[];
}

const KUBELET = { "k8s-app": "kubelet", "app.kubernetes.io/name": "kubelet" };

function serviceTargets(stack: RenderedStack): Target[] {
  const kubelets = stack.pods
    .filter(isOperator)
    .flatMap((pods) => containersOf(pods).flatMap((container) => flagOf(container, "kubelet-service") ?? []));
  return [
    ...stack.services.map(({ namespace, labels, ports }) => ({
      namespace,
      labels,
      ports: ports.map(({ name }) => name),
    })),
    ...kubelets.map((service) => ({
      namespace: service.replace(/\/.*/, ""),
      labels: KUBELET,
      ports: ["https-metrics", "http-metrics", "cadvisor"],
    })),
    { namespace: "default", labels: { component: "apiserver", provider: "kubernetes" }, ports: ["https"] },
  ];
}

/** Each monitor selects something that has the ports it names. */
export function* targetProblems({ stack, stated }: CheckContext): Generator<Problem> {
  const services = new LabelIndex(serviceTargets(stack));
  const ours = new Set([...stack.ofKind("Namespace").map(({ name }) => name)]);
  for (const monitor of stack.ofKind("ServiceMonitor", "PodMonitor")) {
    const { spec } = monitor.body;
    const anywhere = read(spec, ["namespaceSelector", "any"]) === true;
    // So wide a net may well catch something of the user's that has the port.
    if (anywhere && !read(spec, ["selector", "matchLabels"])) continue;
    const named = listOf(read(spec, ["namespaceSelector", "matchNames"])).map(String);
    const namespaces = named.length > 0 ? named : [monitor.namespace];
    const selector = read(spec, ["selector"]) ?? {};
    const ofPods = monitor.kind === "PodMonitor";
    const candidates = ofPods
      ? stack.selectPods(selector).map((pods) => ({
          namespace: pods.namespace,
          ports: containersOf(pods).flatMap((container) => itemsAt(container, ["ports"]).map(([, { name }]) => name)),
        }))
      : services.select(selector);
    const targets = candidates.filter(({ namespace }) => anywhere || namespaces.includes(namespace));
    const what = ofPods ? "running pod" : "Service";
    if (targets.length === 0) {
      const declared = listOf(stated.external?.services).some(
        (item) => !String(item).includes("/") || namespaces.includes(String(item).replace(/\/.*/, "")),
      );
      const kubelet = textAt(selector, ["matchLabels", "k8s-app"]) === "kubelet";
      if (!anywhere && !declared && (kubelet || namespaces.every((namespace) => ours.has(namespace))))
        yield error(
          monitor,
          `Its selector ${JSON.stringify(selector)} matches no ${what} in ${namespaces.join(", ")}, so nothing is scraped.`,
          "Correct the selector or the namespaceSelector, or turn on what it monitors. If that is yours, list its Service in external.services.",
        );
      continue;
    }
    const ports = new Set(targets.flatMap((target) => target.ports).filter(Boolean));
    for (const [, { port }] of itemsAt(spec, [ofPods ? "podMetricsEndpoints" : "endpoints"]))
      if (port && !ports.has(port))
        yield error(
          monitor,
          `It scrapes the port ${String(port)}, but no ${what} that it selects has a port of that name.`,
          `Name one of their ports: ${[...ports].join(", ") || "none has a name"}.`,
        );
  }
}
