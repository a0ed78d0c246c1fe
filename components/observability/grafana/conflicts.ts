import type { Problem } from "../../../lib/options/problems";
import { ownNameOf } from "../../contracts/grafana-address";
import type { WithIngress } from "../../contracts/ingress";
import { isPending } from "../../support/outputs";
import type { GrafanaOptions, GrafanaSite } from "./options";
import { isCloudWatch, needsRole } from "./own-sources";

export function* signOnConflicts({
  signOn,
  loadBalancer,
  url,
}: Pick<GrafanaOptions, "signOn" | "loadBalancer" | "url">): Generator<Problem> {
  if (signOn && loadBalancer && !loadBalancer.hostname && !url)
    yield [
      ["grafana", "loadBalancer", "hostname"],
      "is missing. Sign-on needs the name to which people are sent back.",
    ];
}

export function* nameConflicts(options: WithIngress & { grafana: GrafanaOptions }): Generator<Problem> {
  const { scheme, hostname, certificateArn } = options.grafana.loadBalancer ?? {};
  const at = (key: string): string[] => ["grafana", "loadBalancer", key];
  if (certificateArn) return;
  const ownName = ownNameOf(options);
  if (isPending(hostname) && options.ingress?.zones.length)
    yield [
      at("hostname"),
      "decides whether the stack makes a certificate, so it must be a plain value. Or set certificateArn.",
    ];
  else if (ownName && ownName.hostname === ownName.zone.domain)
    yield [
      at("hostname"),
      `is the apex of its zone, which can have no CNAME. Use a name such as grafana.${ownName.hostname}.`,
    ];
  else if (scheme === "public" && !ownName)
    yield [
      at("certificateArn"),
      "is missing. A public load balancer needs an ACM certificate. Name one, or list its hostname's zone in ingress.zones.",
      ["ingress"],
    ];
}

/** Grafana's options that need EKS or a role, in a stack that has none. */
export function* grafanaConflicts({ grafana, eks }: Pick<GrafanaSite, "grafana" | "eks">): Generator<Problem> {
  const { loadBalancer, dataSources, roleArn } = grafana;
  if (!eks && loadBalancer)
    yield [["grafana", "loadBalancer"], "needs EKS. Remove it, and open Grafana with a port-forward."];
  for (const [index, source] of dataSources.entries()) {
    const path = ["grafana", "dataSources", index];
    if (isCloudWatch(source) && !source.jsonData.defaultRegion)
      yield [[...path, "jsonData", "defaultRegion"], "is missing. Write a region, such as us-west-2."];
    if (needsRole(source) && !roleArn)
      yield [
        [...path, "type"],
        eks
          ? "needs a role. Create a GrafanaAccess, and pass its roleArn as grafana.roleArn."
          : "has no role outside EKS. Set jsonData.authType to keys, and give accessKey and secretKey in secureJsonData.",
      ];
  }
}
