import type { Values } from "../../../lib/values";
import { WITH_PRIORITY, zoneSpread } from "../../contracts/kubernetes";
import type { Site } from "../../contracts/site";

export function replicated(site: Site, component: string, replicas: number): Values {
  const labels = { "app.kubernetes.io/name": "thanos", "app.kubernetes.io/component": component };
  return {
    replicas,
    ...WITH_PRIORITY,
    podDisruptionBudget: { enabled: replicas > 1, maxUnavailable: 1 },
    topologySpreadConstraints: zoneSpread(site, labels),
  };
}
