import { FARGATE_OVERHEAD_BYTES } from "../../aws/fargate-sizes";
import type { Alert } from "../../contracts/alerts";
import { CONTAINER, larger, POD } from "../common/pod-queries";
import { FARGATE_METRICS as M } from "./metrics";
import { anyOf, ofFargatePods } from "./selectors";

const NAME = "{{ $labels.namespace }}/{{ $labels.pod }}";
const RECENT_MINUTES = 15;

const OF_SIZE = `(${M.memoryUsage} / (${M.memoryBilled} - ${FARGATE_OVERHEAD_BYTES}) or ${M.memoryOfRequest})`;
/** Fargate rounds a size up, but still kills a container at its own limit. */
const OF_LIMIT = `${M.containerMemoryUsage} / (max by (${CONTAINER}) (kube_pod_container_resource_limits{resource="memory"} or kube_pod_init_container_resource_limits{resource="memory"}) > 0)`;

function recentKills(status: string): string[] {
  const ended = `${status}_terminated_reason{reason="OOMKilled"}`;
  const restarted = `increase(${status}_restarts_total[${RECENT_MINUTES}m]) > 0`;
  // A restart before the first scrape shows no increase.
  const young = `time() - kube_pod_start_time < ${RECENT_MINUTES * 60}`;
  const last = `${status}_last_terminated_reason{reason="OOMKilled"} == 1`;
  return [
    `${last} and on (${CONTAINER}) ${restarted}`,
    `${last} and on (${POD}) ${young}`,
    // A Job's container is not restarted.
    `${ended} == 1 unless on (${CONTAINER}) ${ended} offset ${RECENT_MINUTES}m == 1`,
  ];
}

export const POD_ALERTS: Alert[] = [
  {
    alert: "FargatePodMemoryNearSize",
    threshold: 0.9,
    expr: (threshold) => `${larger(OF_SIZE, OF_LIMIT)} > ${threshold}`,
    for: "10m",
    severity: "warning",
    summary: "A Fargate pod is close to running out of memory.",
    description: `${NAME} uses {{ $value | humanizePercentage }} of the memory that its size or a container's limit allows.`,
  },
  {
    alert: "FargatePodCPUNearSize",
    threshold: 0.9,
    expr: (threshold) => `(${M.cpuOfBilled} or ${M.cpuOfRequest}) > ${threshold}`,
    for: "15m",
    severity: "warning",
    summary: "A Fargate pod uses nearly all of its CPU.",
    description: `${NAME} uses {{ $value | humanizePercentage }} of the CPU of its size.`,
  },
  {
    alert: "FargatePodOOMKilled",
    expr: ofFargatePods(
      `group by (${CONTAINER}) (${anyOf(["kube_pod_container_status", "kube_pod_init_container_status"].flatMap(recentKills))})`,
    ),
    severity: "warning",
    summary: "A container of a Fargate pod was killed for memory.",
    description: `{{ $labels.container }} in ${NAME} ran out of memory in the last ${RECENT_MINUTES} minutes.`,
  },
];
