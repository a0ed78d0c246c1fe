import type { Part, Status } from "../../contracts/part";
import { isOn } from "../../contracts/signals";
import type { Site } from "../../contracts/site";
import { LOKI_METRICS, STACK_TARGETS } from "../../contracts/stack-metrics";
import { stat, timeseries } from "../common/panels";
import { perSecond } from "../common/queries";
import { LOG_ALERTS } from "./alerts";
import { logsDashboard } from "./dashboard";
import { lokiSources } from "./data-sources";
import { LOKI_HEALTH, RULES_NOT_LOADED } from "./health";
import type { LogsSite } from "./options";
import { hasLogRules } from "./rules";

const { loki } = STACK_TARGETS;

function status({ retention }: Site): Status {
  const lastPass = stat({
    title: "Since Loki's last retention pass",
    description: `Logs older than ${retention.logs} are deleted only while these passes succeed.`,
    unit: "s",
    thresholds: ["green", [3 * 3600, "red"]],
    noValue: "None in a day",
    queries: [{ expr: `time() - (max(max_over_time(${LOKI_METRICS.retentionLastSuccess}{${loki}}[1d])) > 0)` }],
  });
  const lines = timeseries({
    title: "Loki lines",
    description: "Lines received and discarded in a second, by tenant. The reason names the limit.",
    unit: "cps",
    width: 8,
    queries: [
      { expr: perSecond(LOKI_METRICS.linesReceived, loki, "tenant"), legend: "{{tenant}}" },
      {
        expr: perSecond(LOKI_METRICS.linesDiscarded, loki, "tenant, reason"),
        legend: "{{tenant}} discarded: {{reason}}",
      },
    ],
  });
  return { targets: { Loki: loki }, summary: [lastPass], panels: [lines] };
}

export const LOGS: Part<LogsSite> = {
  stage: "store",
  isOn: (site) => isOn(site, "logs"),
  guardedPods: ["loki"],
  health: [LOKI_HEALTH],
  alertsElsewhere: LOG_ALERTS,
  idleRules: (site) => (hasLogRules(site) ? [] : [RULES_NOT_LOADED]),
  status,
  dashboards: (site) => ({ logs: logsDashboard(site) }),
  dataSources: lokiSources,
};
