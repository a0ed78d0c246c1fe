import type * as k8s from "@pulumi/kubernetes";
import { parseCidr } from "../../aws/subnets";
import { MONITORING_NAMESPACE } from "../../support/kubernetes";
import type { Values } from "../../support/values";
import type { GrafanaLoadBalancer } from "./options";

/** The annotations of the service controller that EKS has built in. */
const AWS = "service.beta.kubernetes.io/aws-load-balancer-";
const TLS_POLICY = "ELBSecurityPolicy-TLS13-1-2-2021-06";
/** With no ranges the controller would open the nodes' port to 0.0.0.0/0. */
const PRIVATE_RANGES = ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10"];
const WIDEST_PREFIX = 8;

/** Why a range may not reach Grafana, as the rest of a sentence that begins with the range. */
export function sourceRangeProblem(range: string): string | undefined {
  const parsed = parseCidr(range);
  if (!parsed) return "is not an IPv4 range. Write one such as 203.0.113.0/24, or 203.0.113.7/32 for one address.";
  if (parsed.prefix < WIDEST_PREFIX)
    return `admits much or all of the internet. List your own networks, each /${WIDEST_PREFIX} or narrower.`;
  if (parsed.base % 2 ** (32 - parsed.prefix) !== 0)
    return "does not start at its network's first address. Write that address, or /32 for this one alone.";
  return undefined;
}

/**
 * A Service beside the chart's own, which keeps its port for port-forwards and scrapes. It is named after its scheme,
 * because the controller cannot change the scheme of a load balancer that exists.
 */
export function loadBalancerService(options: GrafanaLoadBalancer): k8s.core.v1.ServiceArgs {
  const { scheme, certificateArn, sourceRanges = [] } = options;
  if (scheme !== "internal" && (!certificateArn || sourceRanges.length === 0))
    throw new Error("grafana.loadBalancer is public, so it needs a certificateArn and at least one of sourceRanges.");
  for (const range of sourceRanges) {
    const problem = sourceRangeProblem(range);
    if (problem) throw new Error(`grafana.loadBalancer.sourceRanges "${range}" ${problem}`);
  }
  return {
    metadata: {
      name: `grafana-${scheme}`,
      namespace: MONITORING_NAMESPACE,
      annotations: {
        [`${AWS}type`]: "nlb",
        // Its subnets may be in zones that have no node.
        [`${AWS}cross-zone-load-balancing-enabled`]: "true",
        ...(scheme === "internal" && { [`${AWS}internal`]: "true" }),
        ...(certificateArn && {
          [`${AWS}ssl-cert`]: certificateArn,
          [`${AWS}ssl-ports`]: "443",
          [`${AWS}ssl-negotiation-policy`]: TLS_POLICY,
        }),
        // Pulumi would wait for Grafana's pod, which is installed after this.
        "pulumi.com/waitFor": "jsonpath={.status.loadBalancer.ingress[0].hostname}",
      },
    },
    spec: {
      type: "LoadBalancer",
      selector: { "app.kubernetes.io/name": "grafana", "app.kubernetes.io/instance": "kube-prometheus-stack" },
      ports: [
        { ...(certificateArn ? { name: "https", port: 443 } : { name: "http", port: 80 }), targetPort: "grafana" },
      ],
      loadBalancerSourceRanges: sourceRanges.length > 0 ? sourceRanges : PRIVATE_RANGES,
    },
  };
}

/** The address in Grafana's links and redirects. */
export function addressValues(options?: GrafanaLoadBalancer): Values {
  if (!options?.hostname) return {};
  const { hostname, certificateArn } = options;
  return {
    "grafana.ini": {
      server: { domain: hostname, root_url: `${certificateArn ? "https" : "http"}://${hostname}/` },
      ...(certificateArn && { security: { cookie_secure: true } }),
    },
  };
}
