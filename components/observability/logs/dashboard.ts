import { allLogsUid } from "../../contracts/data-sources";
import { eventLines } from "../../contracts/events";
import type { WithTenants } from "../../contracts/tenants";
import {
  choiceVariable,
  CHOSEN_LOGS as datasource,
  type Dashboard,
  dashboard,
  labelVariable,
  logs,
  logsVariable,
  stat,
  table,
  textVariable,
  timeseries,
} from "../common/panels";

/** Every line has `env`, and LogQL needs one matcher that the empty value fails. */
const EVERY_STREAM = 'env=~".+"';
const STREAMS = `{${EVERY_STREAM}, namespace=~"$namespace", app=~"$app"}`;
// Backticks, so that quotes and backslashes in a search need no escaping.
const FOUND = `${STREAMS} |~ \`(?i)\${search:raw}\``;
/** The level is structured metadata, so it is a filter and not part of the selector. */
const CHOSEN = `${FOUND} | level=~"\${level:raw}"`;
const ERRORS = `${FOUND} | level=~"error|fatal"`;

const total = (lines: string, by = ""): string => `sum${by && ` by (${by})`} (count_over_time(${lines} [$__range]))`;

export function logsDashboard(site: WithTenants): Dashboard {
  return dashboard({
    uid: "eks-observability-logs",
    title: "Logs",
    description: "Who writes how much, where the errors are, and the lines themselves.",
    from: "now-1h",
    variables: [
      logsVariable(allLogsUid(site)),
      labelVariable({ name: "namespace", label: "Namespace", selector: `{${EVERY_STREAM}}`, datasource }),
      labelVariable({ name: "app", label: "App", selector: `{${EVERY_STREAM}, namespace=~"$namespace"}`, datasource }),
      choiceVariable({
        name: "level",
        label: "Level",
        description: ".* is every line, those with no level included. The error panels ignore it.",
        values: [".*", "error|fatal", "warn|error|fatal", "fatal", "error", "warn", "info", "debug", "trace"],
      }),
      textVariable({ name: "search", label: "Search", description: "A regular expression, in any case." }),
    ],
    panels: [
      stat({
        title: "Lines",
        description: "Lines that match the filters in the time range.",
        datasource,
        unit: "short",
        noValue: "0",
        width: 8,
        queries: [{ expr: total(CHOSEN) }],
      }),
      stat({
        title: "Errors",
        description: "Lines at level error or fatal in the time range.",
        datasource,
        unit: "short",
        noValue: "0",
        width: 8,
        thresholds: ["green", [1, "orange"]],
        queries: [{ expr: total(ERRORS) }],
      }),
      stat({
        title: "Volume",
        description: "The size of the matching lines before compression.",
        datasource,
        unit: "bytes",
        noValue: "0",
        width: 8,
        queries: [{ expr: `sum(bytes_over_time(${CHOSEN} [$__range]))` }],
      }),
      timeseries({
        title: "Lines by level",
        description: "Lines a second. Those in which no level was found are unknown.",
        datasource,
        unit: "cps",
        stacked: true,
        queries: [
          {
            expr: `sum by (level) (rate(${CHOSEN} | label_format level=\`{{ or .level "unknown" }}\` [$__auto]))`,
            legend: "{{level}}",
          },
        ],
      }),
      timeseries({
        title: "Errors by app",
        description: "Error and fatal lines a second, for the ten apps with most at each moment.",
        datasource,
        unit: "cps",
        noValue: "No errors",
        queries: [
          { expr: `topk(10, sum by (namespace, app) (rate(${ERRORS} [$__auto])))`, legend: "{{namespace}}/{{app}}" },
        ],
      }),
      logs({ title: "Log lines", description: "Open a line for its pod and its trace.", datasource, expr: CHOSEN }),
      logs({
        title: "Kubernetes events",
        description: "Those of the chosen namespaces, whatever the app. A node's events are in default.",
        datasource,
        expr: eventLines('namespace=~"$namespace"'),
      }),
      timeseries({
        title: "Volume by app",
        description: "The ten apps that write most at each moment. They drive Loki's load and its bill.",
        datasource,
        unit: "Bps",
        queries: [
          {
            expr: `topk(10, sum by (namespace, app) (bytes_rate(${CHOSEN} [$__auto])))`,
            legend: "{{namespace}}/{{app}}",
          },
        ],
      }),
      table({
        title: "Pods with most errors",
        description: "One pod far ahead of its peers points to that pod or its node, not to the code.",
        datasource,
        width: 12,
        noValue: "No errors",
        labels: { namespace: "Namespace", pod: "Pod" },
        columns: [{ title: "Errors", unit: "short", expr: `topk(20, ${total(ERRORS, "namespace, pod")})` }],
      }),
    ],
  });
}
