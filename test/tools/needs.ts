// Which suites need which programs. `npm run tools` installs by this, and `program` holds the suites to it.

/** While this is set, the suites that need charts are skipped if any chart is missing. Otherwise they fail. */
export const SKIP_VARIABLE = "ALLOW_MISSING_CHARTS";

/** The programs that no suite in the gate runs. */
const SLOW_ONLY = [
  "thanos",
  "prometheus-released",
  "gofakes3",
  "otelcol-events",
  "blackbox_exporter",
  "opensearch",
  "terraform-provider-tls",
  "yace",
  "agent-python",
  "otel-operator-webhooks",
  "load-balancer-controller",
];

/** The programs that run only on what a chart renders. */
const CHARTS_ONLY = [...SLOW_ONLY, "kubectl", "prometheus-operator", "alertmanager", "amtool", "otelcol-search"];

export interface Run {
  /** Whether the slow suites are left out. */
  gate: boolean;
  skipsCharts: boolean;
}

export const isNeeded = (program: string, { gate, skipsCharts }: Run) =>
  !(gate && SLOW_ONLY.includes(program)) && !(skipsCharts && CHARTS_ONLY.includes(program));
