import type { Values } from "../../../lib/values";
import { grafanaAddress, hasGrafanaAddress } from "../../contracts/grafana-address";
import { derive } from "../../support/outputs";
import type { GrafanaSite } from "./options";

/** The address in Grafana's links and redirects. */
export function addressValues(site: GrafanaSite): Values {
  const options = site.grafana;
  if (!hasGrafanaAddress(site) && !options.signOn) return {};
  const address = grafanaAddress(site);
  const domain = options.url ? derive(address, (url) => new URL(url).hostname) : options.loadBalancer?.hostname;
  return {
    "grafana.ini": {
      server: { domain: domain ?? "localhost", root_url: address },
      security: derive(address, (url) => (url.startsWith("https:") ? { cookie_secure: true } : undefined)),
    },
  };
}
