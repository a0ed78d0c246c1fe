import type { StoreAddresses } from "../../contracts/addresses";
import { monitoringAddress } from "../../contracts/kubernetes";
import type { TracesSite } from "./options";

export function tempoAddresses(mode: TracesSite["traces"]["mode"]): StoreAddresses["tempo"] {
  const distributed = mode === "distributed";
  return {
    otlp: monitoringAddress(distributed ? "tempo-distributor" : "tempo", 4317),
    query: monitoringAddress(distributed ? "tempo-query-frontend" : "tempo", 3200),
  };
}
