import { labelsAt, listOf, mapsAt, read, textAt } from "../../../../lib/tree";
import { isOpaque } from "../../../../lib/unknowns";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";

const ALB = "alb.ingress.kubernetes.io";

export function* ingressProblems(ingress: StackObject): Generator<Problem> {
  const annotations = labelsAt(ingress.body, ["metadata", "annotations"]);
  const rules = mapsAt(ingress.body, ["spec", "rules"]);
  const hosts = rules.map(({ host }) => String(host ?? ""));
  const secured = mapsAt(ingress.body, ["spec", "tls"]).flatMap((tls) => listOf(tls.hosts).map(String));
  const isCovered = (host: string): boolean =>
    host === "" || isOpaque(host) || secured.includes(host) || secured.includes(host.replace(/^[^.]+/, "*"));
  if (secured.length > 0 && hosts.length > 0 && !hosts.some(isCovered))
    yield warning(
      ingress,
      `Its tls lists ${secured.join(", ")}, and none of the hosts of its rules, so ${hosts[0]} does not get that certificate.`,
      "Use the same hosts in both.",
    );
  const isAlb =
    (textAt(ingress.body, ["spec", "ingressClassName"]) ?? annotations["kubernetes.io/ingress.class"]) === "alb";
  for (const { path, pathType, backend } of isAlb ? rules.flatMap((rule) => mapsAt(rule, ["http", "paths"])) : []) {
    if (/[*?]/.test(String(path)) && pathType !== "ImplementationSpecific")
      yield warning(
        ingress,
        `Its path ${String(path)} has a wildcard and the pathType ${String(pathType)}, which the Load Balancer Controller refuses.`,
        "Remove the wildcard, and use the pathType Prefix.",
      );
    const action = `${ALB}/actions.${String(read(backend, ["service", "name"]))}`;
    if (read(backend, ["service", "port", "name"]) === "use-annotation" && !(action in annotations))
      yield warning(
        ingress,
        `One of its backends uses the annotation ${action}, which it does not have.`,
        "Add it, or correct the backend's name.",
      );
  }
}
