import { type Address, monitoringAddress } from "../../support/kubernetes";
import type { Site } from "../site";

export function tempoAddresses(site: Pick<Site, "traces">): { otlp: Address; query: Address } {
  const distributed = site.traces.mode === "distributed";
  return {
    otlp: monitoringAddress(distributed ? "tempo-distributor" : "tempo", 4317),
    query: monitoringAddress(distributed ? "tempo-query-frontend" : "tempo", 3200),
  };
}
