import {
  COLLECTOR_METRICS,
  COLLECTOR_SIGNALS,
  type CollectorSignal,
  IN_STACK,
  LOKI_METRICS,
  STACK_TARGETS,
  TEMPO_METRICS,
} from "../alerting/stack-health/metrics";
import { isOn, type Signal, type Signals } from "../parts";
import type { Site } from "../site";
import { type Dashboard, dashboard, labelVariable, type Panel, type Query, stat, timeseries } from "./panels";

const { prometheus, alertmanager, grafana, loki, tempo, agent, gateway, fargateLogs, collectors } = STACK_TARGETS;
const CHOSEN_COLLECTORS = `${collectors}, job=~"$collector"`;
const SIGNAL_NAMES: Record<CollectorSignal, string> = { log_records: "lines", spans: "spans", metric_points: "points" };

const rate = (counter: string, targets: string, by = ""): string =>
  `sum${by && ` by (${by})`} (rate(${counter}{${targets}}[$__rate_interval]))`;

const bySignal = (counters: Record<CollectorSignal, string>, by: string, verb: string): Query[] =>
  COLLECTOR_SIGNALS.map((signal) => ({
    expr: rate(counters[signal], CHOSEN_COLLECTORS, `job, ${by}`),
    legend: `{{job}} {{${by}}}: ${SIGNAL_NAMES[signal]} ${verb}`,
  }));

type HealthSite = Pick<Site, "fargate" | "retention"> & Signals;

const about = (site: Signals, signal: Signal, panel: Panel): Panel[] => (isOn(site, signal) ? [panel] : []);

function overview(site: HealthSite): Panel[] {
  const { fargate, retention } = site;
  const logs = isOn(site, "logs");
  const parts = {
    Prometheus: prometheus,
    Alertmanager: alertmanager,
    Grafana: grafana,
    ...(logs && { Loki: loki }),
    ...(isOn(site, "traces") && { Tempo: tempo }),
    ...(logs && { Agents: agent }),
    Gateway: gateway,
    ...(logs && fargate && { "Fargate logs": fargateLogs }),
  };
  return [
    stat({
      title: "Targets that answer",
      description: "The share of each part's scrape targets that are up. A part with no running pod shows 0%.",
      unit: "percentunit",
      width: 18,
      thresholds: ["red", [0.5, "orange"], [1, "green"]],
      queries: Object.entries(parts).map(([legend, targets]) => ({ expr: `avg(up{${targets}}) or vector(0)`, legend })),
    }),
    ...about(
      site,
      "logs",
      stat({
        title: "Since Loki's last retention pass",
        description: `Logs older than ${retention.logs} are deleted only while these passes succeed.`,
        unit: "s",
        thresholds: ["green", [3 * 3600, "red"]],
        noValue: "None in a day",
        queries: [{ expr: `time() - (max(max_over_time(${LOKI_METRICS.retentionLastSuccess}{${loki}}[1d])) > 0)` }],
      }),
    ),
  ];
}

function collection(): Panel[] {
  const { sent, refused, sendFailed, enqueueFailed, queueSize, queueCapacity } = COLLECTOR_METRICS;
  return [
    timeseries({
      title: "Sent by collectors",
      description: "Log lines, spans and metric points that each exporter delivers in a second.",
      unit: "cps",
      width: 8,
      queries: bySignal(sent, "exporter", "sent"),
    }),
    timeseries({
      title: "Refused or dropped by collectors",
      description: "A sender may try refused data again. Data that is dropped or not queued is lost.",
      unit: "cps",
      width: 8,
      noValue: "None",
      queries: [
        ...bySignal(refused, "receiver", "refused"),
        ...bySignal(sendFailed, "exporter", "dropped"),
        ...bySignal(enqueueFailed, "exporter", "not queued"),
      ],
    }),
    timeseries({
      title: "Collector queues",
      description: "The fullest queue of each exporter. It grows while the destination is down or slow.",
      unit: "percentunit",
      width: 8,
      thresholds: ["green", [0.5, "orange"]],
      queries: [
        {
          expr: `max by (job, exporter) (${queueSize}{${CHOSEN_COLLECTORS}} / (${queueCapacity}{${CHOSEN_COLLECTORS}} > 0))`,
          legend: "{{job}} {{exporter}}",
        },
      ],
    }),
  ];
}

function stores(site: Signals): Panel[] {
  return [
    ...about(
      site,
      "logs",
      timeseries({
        title: "Loki lines",
        description: "Lines received and discarded in a second, by tenant. The reason names the limit.",
        unit: "cps",
        width: 8,
        queries: [
          { expr: rate(LOKI_METRICS.linesReceived, loki, "tenant"), legend: "{{tenant}}" },
          {
            expr: rate(LOKI_METRICS.linesDiscarded, loki, "tenant, reason"),
            legend: "{{tenant}} discarded: {{reason}}",
          },
        ],
      }),
    ),
    ...about(
      site,
      "traces",
      timeseries({
        title: "Tempo spans",
        description: "Spans received and discarded in a second, after sampling.",
        unit: "cps",
        width: 8,
        queries: [
          { expr: rate(TEMPO_METRICS.spansReceived, tempo), legend: "Received" },
          { expr: rate(TEMPO_METRICS.spansDiscarded, tempo, "reason"), legend: "Discarded: {{reason}}" },
        ],
      }),
    ),
    timeseries({
      title: "Prometheus series",
      description: "Series in memory, which decide how much memory Prometheus needs. Replicas should agree.",
      unit: "short",
      width: 8,
      queries: [{ expr: `max by (pod) (prometheus_tsdb_head_series{${prometheus}})`, legend: "{{pod}}" }],
    }),
  ];
}

function upkeep(): Panel[] {
  const volumes = (what: string): string =>
    `max by (persistentvolumeclaim) (kubelet_volume_stats_${what}_bytes{${IN_STACK}})`;
  const notifications = (counter: string): string =>
    `sum by (integration) (increase(alertmanager_notifications_${counter}{${alertmanager}}[10m]))`;
  return [
    timeseries({
      title: "Notifications",
      description: "What Alertmanager tried to send, and what failed, in the ten minutes before each point.",
      unit: "short",
      width: 8,
      noValue: "None",
      queries: [
        { expr: `${notifications("total")} > 0`, legend: "{{integration}}" },
        { expr: `${notifications("failed_total")} > 0`, legend: "{{integration}} failed" },
      ],
    }),
    timeseries({
      title: "Disks",
      description: "How full each of the stack's volumes is.",
      unit: "percentunit",
      width: 8,
      thresholds: ["green", [0.9, "red"]],
      queries: [{ expr: `${volumes("used")} / ${volumes("capacity")}`, legend: "{{persistentvolumeclaim}}" }],
    }),
    timeseries({
      title: "Memory against limits",
      description: "The ten containers of the stack that are nearest their limit, at which they are killed.",
      unit: "percentunit",
      width: 8,
      thresholds: ["green", [0.9, "red"]],
      queries: [
        {
          expr: `topk(10, max by (pod, container) (container_memory_working_set_bytes{${IN_STACK}, container!=""}) / max by (pod, container) (kube_pod_container_resource_limits{${IN_STACK}, resource="memory"}))`,
          legend: "{{pod}} {{container}}",
        },
      ],
    }),
  ];
}

export function stackHealthDashboard(site: HealthSite): Dashboard {
  return dashboard({
    uid: "eks-observability-stack-health",
    title: "Stack health",
    description: "Whether the stack itself is up, keeps what it is sent, and has room.",
    variables: [
      labelVariable({
        name: "collector",
        label: "Collector",
        description: "Narrows the three collector panels.",
        selector: `up{${collectors}}`,
        of: "job",
      }),
    ],
    panels: [...overview(site), ...collection(), ...stores(site), ...upkeep()],
  });
}
