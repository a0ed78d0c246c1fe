import type { Values } from "../../../lib/values";
import { GRAFANA_SERVICE } from "../../contracts/addresses";
import type { RuleGroup } from "../../contracts/alerts";
import { toService } from "../../contracts/connection";
import { STACK_TARGETS } from "../../contracts/stack-metrics";
import { type Disk, RENAMING } from "../../helm/disks";
import { noneAnswers, onceInstalled, STACK_LABELS } from "../common/conditions";
import type { BuiltInPart } from "../common/part";
import { nameConflicts, signOnConflicts } from "./conflicts";
import { isManagedPrometheus, MANAGED_PROMETHEUS_PLUGIN } from "./managed-prometheus";
import { grafanaOptions, type GrafanaSite } from "./options";
import { ownDashboardName } from "./own-dashboards";
import { prepareGrafana } from "./resources";
import { grafanaValues } from "./values";

const { grafana } = STACK_TARGETS;

const GRAFANA_HEALTH: RuleGroup = {
  name: "grafana-health",
  rules: [
    {
      alert: "GrafanaDown",
      expr: onceInstalled(noneAnswers(grafana)),
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "Grafana is down.",
      // Its runbook is in Grafana too.
      description:
        "No Grafana pod answers. Collection and alerting carry on without it. " +
        "Start with: kubectl --namespace monitoring describe pods --selector app.kubernetes.io/name=grafana",
    },
  ],
};

/** The dashboards that the user gave as JSON. */
function ownDashboards(site: GrafanaSite): Record<string, Values> {
  const given = site.grafana.dashboards.flatMap((entry) => ("json" in entry ? [entry.json] : []));
  return Object.fromEntries(given.map((json) => [ownDashboardName(json), json]));
}

const DISK: Disk = {
  option: "grafana.diskGiB",
  claim: () => GRAFANA_SERVICE.name,
  size: ["grafana", "persistence", "size"],
  storageClass: ["grafana", "persistence", "storageClassName"],
  decidedBy: ["enabled", "persistence", "useStatefulSet", ...RENAMING].map((key) => ["grafana", key]),
  isChartObject: true,
};

export const GRAFANA = {
  id: "grafana",
  component: { type: "Grafana", suffix: "-grafana" },
  settings: {
    /** Grafana: how it is reached, how people sign in, and your own dashboards and data sources. */
    grafana: grafanaOptions.prefault({}),
  },
  isOn: ({ spoke }) => !spoke,
  conflicts: (options) => [...signOnConflicts(options.grafana), ...nameConflicts(options)],
  connections: () => ({ grafana: toService(GRAFANA_SERVICE.name, GRAFANA_SERVICE.port) }),
  after: [],
  build: prepareGrafana,
  health: [GRAFANA_HEALTH],
  status: () => ({ targets: { Grafana: grafana } }),
  dashboards: ownDashboards,
  grafanaPlugins: (site) => (site.grafana.dataSources.some(isManagedPrometheus) ? [MANAGED_PROMETHEUS_PLUGIN] : []),
  chartDisks: (site) => (site.grafana.database ? [] : [DISK]),
  chartValues: (site, dataSources) => ({ grafana: grafanaValues(site, dataSources) }),
} as const satisfies BuiltInPart<GrafanaSite>;
