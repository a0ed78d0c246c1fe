import type { StoreAddresses } from "../../contracts/addresses";
import { monitoringAddress } from "../../contracts/kubernetes";
import type { LogsMode } from "./sizes";

type LokiAddresses = StoreAddresses["loki"];

const SERVICES: Record<LogsMode, Record<keyof LokiAddresses, string>> = {
  monolithic: { write: "loki", query: "loki" },
  "simple-scalable": { write: "loki-write", query: "loki-read" },
  distributed: { write: "loki-distributor", query: "loki-query-frontend" },
};

export function lokiAddresses(mode: LogsMode): LokiAddresses {
  return { write: monitoringAddress(SERVICES[mode].write, 3100), query: monitoringAddress(SERVICES[mode].query, 3100) };
}
