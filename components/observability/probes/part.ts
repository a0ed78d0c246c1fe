import type { Part } from "../../contracts/part";
import { IN_STACK } from "../../contracts/stack-metrics";
import { PROBE_ALERTS, PROBER_HEALTH } from "./alerts";
import { probesDashboard } from "./dashboard";
import type { ProbesSite } from "./options";
import { PROBER } from "./values";

const PODS = ["prometheus-blackbox-exporter"];

export const PROBES: Part<ProbesSite> = {
  stage: "collect",
  isOn: (site) => site.probes.length > 0,
  isOptIn: true,
  guardedPods: PODS,
  relayPods: PODS,
  health: [PROBER_HEALTH],
  rules: { probes: [PROBE_ALERTS] },
  status: () => ({ targets: { Prober: `${IN_STACK}, job="${PROBER.name}"` } }),
  dashboards: () => ({ probes: probesDashboard() }),
};
