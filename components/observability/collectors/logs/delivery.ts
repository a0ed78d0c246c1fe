import { type Address, httpUrl } from "../../../support/kubernetes";
import type { Values } from "../../../support/values";
import { DEFAULT_TENANT, TENANT_HEADER } from "../../logs/addresses";
import type { Site } from "../../site";
import { durableDelivery, type Role } from "../common";

/** The settings of the file_log receiver that keep lines from being lost. */
export const FILE_DELIVERY: Values = {
  start_at: "beginning",
  storage: "file_storage",
  retry_on_failure: { enabled: true, max_elapsed_time: "0s" },
};

/** How lines leave for Loki: a fragment of configuration, and what a log pipeline lists as its exporters. */
export function lokiDelivery(site: Site, loki: Address, role: Role): { config: Values; exporters: string[] } {
  const exporter = {
    endpoint: httpUrl(loki, "/otlp"),
    headers: { [TENANT_HEADER]: DEFAULT_TENANT },
    ...durableDelivery(site, role, 1),
  };
  return { config: { exporters: { "otlp_http/loki": exporter } }, exporters: ["otlp_http/loki"] };
}
