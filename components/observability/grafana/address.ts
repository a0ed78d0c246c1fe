import type { Values } from "../../../lib/values";
import type { GrafanaOptions } from "./options";

/** Where `grafanaCommand` opens it. */
const FORWARDED = "http://localhost:3000/";

function addressOf({ url, loadBalancer, signOn }: GrafanaOptions): string | undefined {
  if (url) return url.replace(/\/*$/, "/");
  if (loadBalancer?.hostname) return `${loadBalancer.certificateArn ? "https" : "http"}://${loadBalancer.hostname}/`;
  return signOn && FORWARDED;
}

/** The address in Grafana's links and redirects. */
export function addressValues(options: GrafanaOptions): Values {
  const address = addressOf(options);
  if (!address) return {};
  return {
    "grafana.ini": {
      server: {
        domain: options.url ? new URL(address).hostname : (options.loadBalancer?.hostname ?? "localhost"),
        root_url: address,
      },
      ...(address.startsWith("https:") && { security: { cookie_secure: true } }),
    },
  };
}
