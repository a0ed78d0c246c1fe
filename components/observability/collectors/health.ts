import type { RuleGroup } from "../../contracts/alerts";
import { noneAnswers, onceInstalled, rose, STACK_LABELS, statefulSets } from "../common/conditions";
import { COLLECTOR_METRICS, IN_STACK, STACK_TARGETS } from "../../contracts/stack-metrics";

const { agent, gateway, fargateLogs, collectors } = STACK_TARGETS;
const { refused, sendFailed, enqueueFailed, queueSize, queueCapacity, deltaPoints } = COLLECTOR_METRICS;

const pendingAgents = `kube_pod_status_phase{${IN_STACK}, pod=~"otel-agent-agent-.+", phase="Pending"} == 1`;

export const AGENT_DOWN = "OtelAgentDown";

export const COLLECTORS_HEALTH: RuleGroup = {
  name: "collectors-health",
  rules: [
    {
      alert: AGENT_DOWN,
      // By pod: in a cluster that keeps growing, some agent or other is always starting.
      expr: onceInstalled(`group by (pod) (up{${agent}} == 0 or ${pendingAgents}) or absent(count(up{${agent}}))`),
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "A node's log agent is down.",
      description:
        "{{ if $labels.pod }}{{ $labels.pod }} is down, so its node's{{ else }}No agent is found, so EC2 pods'{{ end }} logs are not collected.",
    },
    {
      alert: "OtelGatewayDown",
      expr: onceInstalled(noneAnswers(gateway)),
      for: "5m",
      severity: "critical",
      labels: STACK_LABELS,
      summary: "The OpenTelemetry gateway is down.",
      description: "No gateway pod answers. Applications' traces and OTLP metrics are lost, and Fargate logs wait.",
    },
    {
      alert: "CollectorDroppingData",
      expr: rose([...Object.values(sendFailed), ...Object.values(enqueueFailed)], collectors, "15m", [
        "job",
        "exporter",
      ]),
      severity: "warning",
      summary: "A collector has dropped data.",
      description: "The exporter {{ $labels.exporter }} of {{ $labels.job }} could not queue or deliver some data.",
    },
    {
      alert: "CollectorRefusingData",
      expr: rose(Object.values(refused), collectors, "5m", ["job", "receiver"]),
      for: "10m",
      severity: "warning",
      summary: "A collector keeps refusing data.",
      description:
        "The receiver {{ $labels.receiver }} of {{ $labels.job }} turns data away. Senders that stop retrying lose it.",
    },
    {
      alert: "OtlpDeltaLimitHit",
      expr: rose([deltaPoints], `${gateway}, error="limit"`, "15m"),
      severity: "warning",
      summary: "The gateway has no room for more delta series.",
      description: "A gateway replica totals as many delta series as it can, and drops the new ones of every sender.",
    },
    {
      alert: "CollectorQueueFilling",
      threshold: 0.5,
      // An exporter that waits on a full queue counts no failure, so this is the only sign of it.
      expr: (share) =>
        `max by (namespace, job, exporter) (${queueSize}{${collectors}} / (${queueCapacity}{${collectors}} > 0)) > ${share}`,
      for: "10m",
      severity: "warning",
      summary: "A collector's queue is filling.",
      description:
        "The fullest queue of {{ $labels.exporter }} in {{ $labels.job }} is at {{ $value | humanizePercentage }}.",
    },
  ],
};

export const FARGATE_LOGS_HEALTH: RuleGroup = {
  name: "fargate-logs-health",
  rules: [
    {
      alert: "FargateLogsDown",
      // A stack without Fargate has no such StatefulSet.
      expr: onceInstalled(`${noneAnswers(fargateLogs)} and on () ${statefulSets("fargate-logs").wanted}`),
      for: "10m",
      severity: "warning",
      labels: STACK_LABELS,
      summary: "Fargate logs are not being collected.",
      description: "fargate-logs does not answer. The logs of Fargate pods that end meanwhile are lost.",
    },
  ],
};
