import type { LogsMode } from "../../sizes";
import { type Address, monitoringAddress } from "../../support/kubernetes";

export const TENANT_HEADER = "X-Scope-OrgID";
/** Loki always runs with tenants, so that adding one later hides no old logs. */
export const DEFAULT_TENANT = "default";

export interface LokiAddresses {
  write: Address;
  query: Address;
}

const SERVICES: Record<LogsMode, Record<keyof LokiAddresses, string>> = {
  monolithic: { write: "loki", query: "loki" },
  "simple-scalable": { write: "loki-write", query: "loki-read" },
  distributed: { write: "loki-distributor", query: "loki-query-frontend" },
};

export function lokiAddresses(mode: LogsMode): LokiAddresses {
  return { write: monitoringAddress(SERVICES[mode].write, 3100), query: monitoringAddress(SERVICES[mode].query, 3100) };
}
