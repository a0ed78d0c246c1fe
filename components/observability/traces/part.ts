import type { Part, Status } from "../../contracts/part";
import { isOn } from "../../contracts/signals";
import { STACK_TARGETS, TEMPO_METRICS } from "../../contracts/stack-metrics";
import { timeseries } from "../common/panels";
import { perSecond } from "../common/queries";
import { serviceDashboard } from "./dashboard";
import { tempoSource } from "./data-source";
import { TEMPO_HEALTH } from "./health";

const { tempo } = STACK_TARGETS;

function status(): Status {
  const spans = timeseries({
    title: "Tempo spans",
    description: "Spans received and discarded in a second, after sampling.",
    unit: "cps",
    width: 8,
    queries: [
      { expr: perSecond(TEMPO_METRICS.spansReceived, tempo), legend: "Received" },
      { expr: perSecond(TEMPO_METRICS.spansDiscarded, tempo, "reason"), legend: "Discarded: {{reason}}" },
    ],
  });
  return { targets: { Tempo: tempo }, panels: [spans] };
}

export const TRACES: Part = {
  stage: "store",
  isOn: (site) => isOn(site, "traces"),
  guardedPods: ["tempo"],
  health: [TEMPO_HEALTH],
  status,
  // It lists services by their span metrics.
  dashboards: (site) => ({ ...(isOn(site, "metrics") && { service: serviceDashboard(site) }) }),
  dataSources: (site) => [tempoSource(site)],
};
