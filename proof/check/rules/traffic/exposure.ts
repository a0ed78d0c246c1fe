import { labelsAt, listOf, mapsAt, read, textAt } from "../../../../lib/tree";
import { type Check, type CheckContext, error, partProblems, type Problem } from "../../../part-api/check/rule";
import { containersOf } from "../../../part-api/rendered/pods";
import type { Service } from "../../../part-api/rendered/services";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { plansCluster } from "../references/existence";
import { containerPort } from "./routes";

const runs = (stack: RenderedStack, image: RegExp): boolean =>
  stack.pods.some((pods) => containersOf(pods).some((container) => image.test(String(container.image))));

/** A controller may take its class from a flag, and needs no IngressClass for it. */
const flaggedClasses = (stack: RenderedStack): string[] =>
  stack.pods
    .flatMap((pods) => containersOf(pods))
    .flatMap(({ command, args }) => {
      const line = [...listOf(command), ...listOf(args)].join(" ");
      return /(?:^|\s)--?ingress-class[= ](\S+)/.exec(line)?.[1] ?? [];
    });

function* ingressProblems({ stack, stated }: CheckContext): Generator<Problem> {
  const classes = [
    ...stack.ofKind("IngressClass").map(({ name }) => name),
    ...flaggedClasses(stack),
    ...(stated.external?.ingressClasses ?? []),
  ];
  for (const ingress of stack.ofKind("Ingress")) {
    const name =
      textAt(ingress.body, ["spec", "ingressClassName"]) ??
      textAt(ingress.body, ["metadata", "annotations", "kubernetes.io/ingress.class"]);
    if (name === undefined ? classes.length > 0 : classes.includes(name)) continue;
    yield error(
      ingress,
      `Nothing serves it: the cluster that this stack makes has no ${name ? `IngressClass ${name}` : "ingress controller"}.`,
      `Set ingress to {} and use the class alb. If you install a controller yourself, set external.ingressClasses to ["${name ?? "alb"}"].`,
    );
  }
}

function* balancerProblems(service: Service, { stack, stated }: CheckContext): Generator<Problem> {
  const { owner, ports, selector } = service;
  const behind = stack.podsBehind(service);
  const type = labelsAt(owner.body, ["metadata", "annotations"])["service.beta.kubernetes.io/aws-load-balancer-type"];
  const wantsController =
    /^(external|nlb-ip)$/.test(type ?? "") ||
    textAt(owner.body, ["spec", "loadBalancerClass"]) === "service.k8s.aws/nlb";
  const hasController = runs(stack, /aws-load-balancer-controller/) || stated.external?.ingressClasses?.includes("alb");
  if (wantsController && plansCluster(stack) && !hasController)
    return yield error(
      owner,
      "It leaves its load balancer to the AWS Load Balancer Controller, which the cluster that this stack makes does not run.",
      'Set ingress to {}, or use the load balancer type nlb. If you install the controller yourself, set external.ingressClasses to ["alb"].',
    );
  if (Object.keys(selector).length === 0) return;
  if (behind.length === 0)
    return yield error(owner, "Its load balancer has no pods behind it.", "Correct the Service's selector.");
  for (const { targetPort } of ports)
    if (!behind.some((pods) => containerPort(pods, targetPort)))
      yield error(owner, `None of its pods has the target port ${targetPort}.`, "Name one of the containers' ports.");

  const policies = stack.ofKind("NetworkPolicy").filter(({ body, namespace }) => {
    const types = listOf(read(body, ["spec", "policyTypes"]));
    const selected = stack.selectPods(read(body, ["spec", "podSelector"]) ?? {}, namespace);
    return (types.length === 0 || types.includes("Ingress")) && behind.every((pods) => selected.includes(pods));
  });
  const targets = ports.flatMap(({ targetPort }) => [
    targetPort,
    ...behind.map((pods) => containerPort(pods, targetPort)),
  ]);
  const admitsOutsiders = policies
    .flatMap(({ body }) => mapsAt(body, ["spec", "ingress"]))
    .some((rule) => {
      const peers = mapsAt(rule, ["from"]);
      const open = mapsAt(rule, ["ports"]);
      return (
        (peers.length === 0 || peers.some(({ ipBlock }) => ipBlock)) &&
        (open.length === 0 || open.some(({ port, endPort }) => !port || endPort || targets.includes(port as number)))
      );
    });
  if (policies[0] && !admitsOutsiders && !behind.some(({ spec }) => spec.hostNetwork === true))
    yield error(
      owner,
      `The NetworkPolicy ${policies[0].name} admits only pods, so nothing that comes through its load balancer arrives.`,
      "Add a NetworkPolicy that admits the clients' range with an ipBlock, or keep the Service at the type ClusterIP.",
    );
}

/** Whatever is opened to the outside has a controller to make it, and pods that take its traffic. */
export const exposure: Check = {
  name: "exposure",
  onFiles: "blind",
  *run(context) {
    if (plansCluster(context.stack)) yield* ingressProblems(context);
    for (const service of context.stack.services)
      if (read(service.owner.body, ["spec", "type"]) === "LoadBalancer") yield* balancerProblems(service, context);
    yield* partProblems("exposure", context);
  },
};
