import { DAY } from "../../../lib/duration";
import { HOURS_PER_MONTH } from "../../aws/prices";
import { COST, once } from "../../contracts/cost";
import { FLEET_DASHBOARD_UID } from "../../contracts/data-sources";
import { FLEET_METRICS } from "../../contracts/fleet";
import { COLLECTOR_METRICS, STACK_TARGETS } from "../../contracts/stack-metrics";
import {
  type Dashboard,
  dashboard,
  labelVariable,
  type Panel,
  stat,
  table,
  type Thresholds,
  timeseries,
} from "../common/panels";
import { perSecond } from "../common/queries";
import { samplesTaken } from "./health";

const CHOSEN = 'cluster=~"$cluster"';
const ANY_IS_BAD: Thresholds = ["green", [1, "red"]];
const HEALTH_LINK = "/d/eks-observability-stack-health?var-cluster=${__data.fields.Cluster}&${__url_time_range}";

const { listed, expiry } = FLEET_METRICS;
const { sent, sendFailed, enqueueFailed } = COLLECTOR_METRICS;

function volume(title: string, description: string, expr: string): Panel {
  return timeseries({ title, description, unit: "cps", stacked: true, queries: [{ expr, legend: "{{cluster}}" }] });
}

export function fleetDashboard(hub: string): Dashboard {
  /** The hub's recorded series, and all that it had before it was one, name no cluster. */
  const named = (series: string): string => `label_replace(${series}, "cluster", "${hub}", "cluster", "")`;
  const countOf = (series: string): string => `count by (cluster) (${series})`;
  const orZero = (expr: string): string => `${expr} or 0 * ${countOf(`up{${CHOSEN}}`)}`;
  const firing = (severity: string): string =>
    orZero(`${countOf(named(`ALERTS{alertstate="firing", severity="${severity}"}`))} and ${countOf(`up{${CHOSEN}}`)}`);
  const toStore = (counter: string, store: string): string =>
    perSecond(counter, `${STACK_TARGETS.collectors}, ${CHOSEN}, exporter=~"otlp_.+/${store}.*"`, "cluster");
  const lost = [sendFailed, enqueueFailed].flatMap(({ log_records, spans }) => [log_records, spans]);
  return dashboard({
    uid: FLEET_DASHBOARD_UID,
    title: "Fleet",
    description: "Which clusters report, how each is doing, and how much each sends.",
    variables: [labelVariable({ name: "cluster", label: "Cluster", selector: "up", allValue: ".+" })],
    panels: [
      stat({
        title: "Spokes",
        description: "The clusters in hub.spokes.",
        unit: "short",
        width: 8,
        queries: [{ expr: `count(${listed}) or vector(0)` }],
      }),
      stat({
        title: "Silent spokes",
        description: "Those from which the hub has taken no metric for five minutes.",
        unit: "short",
        width: 8,
        noValue: "None",
        thresholds: ANY_IS_BAD,
        queries: [{ expr: `${listed} unless on (spoke) (${samplesTaken("5m")} > 0)`, legend: "{{spoke}}" }],
      }),
      stat({
        title: "First certificate expires in",
        description: "Of the hub's own certificates and those of its spokes.",
        unit: "dtdurations",
        width: 8,
        thresholds: ["red", [90 * DAY, "green"]],
        queries: [{ expr: `min(${expiry}) - time()` }],
      }),
      table({
        title: "Clusters",
        description:
          "Each cluster that reports. Its alerts are sent by its own Alertmanager. The cost is that of its present nodes, Fargate pods and volumes, as far as they have a price.",
        labels: { cluster: "Cluster" },
        links: { Cluster: { title: "Stack health", url: HEALTH_LINK } },
        columns: [
          { title: "Critical alerts", unit: "short", thresholds: ANY_IS_BAD, expr: firing("critical") },
          { title: "Warnings", unit: "short", thresholds: ["green", [1, "orange"]], expr: firing("warning") },
          { title: "Targets down", unit: "short", thresholds: ANY_IS_BAD, expr: orZero(countOf(`up{${CHOSEN}} == 0`)) },
          { title: "Nodes", unit: "short", expr: countOf(`group by (cluster, node) (kube_node_info{${CHOSEN}})`) },
          {
            title: "Series",
            unit: "short",
            expr: `max by (cluster) (prometheus_tsdb_head_series{${STACK_TARGETS.prometheus}, ${CHOSEN}})`,
          },
          {
            title: "Cost a month",
            unit: "currencyUSD",
            decimals: 0,
            expr: `sum by (cluster) (${named(once(COST))}) * ${HOURS_PER_MONTH} and ${countOf(`up{${CHOSEN}}`)}`,
          },
        ],
      }),
      volume(
        "Samples",
        "What the hub takes from each spoke in a second. Two Prometheus replicas each send every sample.",
        `label_replace(${samplesTaken("$__rate_interval")}, "cluster", "$1", "spoke", "(.+)")`,
      ),
      volume(
        "Log lines",
        "What each cluster's collectors deliver in a second. The hub's figure includes the spokes' lines.",
        toStore(sent.log_records, "loki"),
      ),
      volume(
        "Spans",
        "What each cluster's gateway delivers in a second. The hub's figure includes the spokes' spans.",
        toStore(sent.spans, "tempo"),
      ),
      timeseries({
        title: "Dropped by collectors",
        description: "Lines and spans that each cluster's collectors could not queue or deliver, in a second.",
        unit: "cps",
        noValue: "None",
        queries: lost.map((counter) => ({
          expr: perSecond(counter, `${STACK_TARGETS.collectors}, ${CHOSEN}`, "cluster"),
          legend: `{{cluster}} ${counter.replace(/^otelcol_exporter_|_total$/g, "").replaceAll("_", " ")}`,
        })),
      }),
    ],
  });
}
