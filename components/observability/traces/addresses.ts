import { type Address, monitoringAddress } from "../../support/kubernetes";
import type { Site } from "../site";

export function tempoAddresses(_site: Site): { otlp: Address; query: Address } {
  return { otlp: monitoringAddress("tempo", 4317), query: monitoringAddress("tempo", 3200) };
}
