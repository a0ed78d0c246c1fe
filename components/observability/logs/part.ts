import { collects, stores } from "../../contracts/signals";
import type { Site } from "../../contracts/site";
import { LOKI_METRICS, STACK_TARGETS } from "../../contracts/stack-metrics";
import { stat, timeseries } from "../common/panels";
import type { BuiltInPart, Status } from "../common/part";
import { perSecond } from "../common/queries";
import { LOG_ALERTS } from "./alerts";
import { LOKI_CHART } from "./chart";
import { logConflicts } from "./conflicts";
import { lokiConnections } from "./connections";
import { logsDashboard } from "./dashboard";
import { lokiSources, lokiSourceVariables } from "./data-sources";
import { LOKI_HEALTH, RULES_NOT_LOADED } from "./health";
import { logsMode, type LogsSite } from "./options";
import { grantRuleAccess, grantTeamRuleAccess } from "./rule-access";
import { hasLogRules, makeRuleFiles } from "./rules";
import { LOKI_DISKS } from "./topology";
import { lokiValues } from "./values";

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

/** Loki on S3 or on its own volume, with each tenant's rules. */
export const LOGS = {
  id: "logs",
  component: { type: "Logs" },
  stage: "store",
  conflicts: logConflicts,
  isOn: (site) => stores(site, "logs"),
  connections: (options) => ({ logs: lokiConnections(logsMode(options)) }),
  releases: [
    {
      name: "loki",
      chart: LOKI_CHART,
      pods: ["loki"],
      ignoreScrapeAnnotations: true,
      before: ({ name, site, opts }) => [...grantRuleAccess(name, opts), ...grantTeamRuleAccess(name, site, opts)],
      values: ({ site }) => lokiValues(site),
      disks: ({ site }) => LOKI_DISKS[logsMode(site)],
    },
  ],
  build: makeRuleFiles,
  guardedPods: ["loki"],
  health: [LOKI_HEALTH],
  alertsElsewhere: LOG_ALERTS,
  idleRules: (site) => (hasLogRules(site) ? [] : [RULES_NOT_LOADED]),
  status,
} as const satisfies BuiltInPart<LogsSite>;

/** How people read logs, wherever they are stored. */
export const LOG_VIEWS = {
  id: "log-views",
  isOn: (site) => collects(site, "logs") && !site.spoke,
  dashboards: (site) => ({ logs: logsDashboard(site) }),
  dataSources: lokiSources,
  chartValues: lokiSourceVariables,
} as const satisfies BuiltInPart<LogsSite>;
