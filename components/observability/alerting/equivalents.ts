import type { Alert } from "../../contracts/alerts";

const NODE = 'job="node-exporter"';
const STATE = '{job="kube-state-metrics"}';
const volume = (measure: string): string =>
  `kubelet_volume_stats_${measure}_bytes{job="kubelet", metrics_path="/metrics"}`;

const CLAIM = "on (namespace, persistentvolumeclaim)";
const volumeFreeBelow = (share: number, also = ""): string =>
  `${volume("available")} / ${volume("capacity")} < ${share} and ${volume("used")} > 0${also}` +
  ` unless ${CLAIM} kube_persistentvolumeclaim_access_mode{access_mode="ReadOnlyMany"} == 1` +
  ` unless ${CLAIM} kube_persistentvolumeclaim_labels{label_excluded_from_alerts="true"} == 1`;
const VOLUME_FREE =
  "{{ $labels.namespace }}/{{ $labels.persistentvolumeclaim }} has {{ $value | humanizePercentage }} of its space left";

/** The chart cannot change a threshold, so one of these takes the place of upstream's alert when a stack does. */
export const EQUIVALENTS: Alert[] = [
  {
    alert: "NodeCPUHighUsage",
    expr: (percent) =>
      `100 * sum without (mode) (avg without (cpu) (rate(node_cpu_seconds_total{${NODE}, mode!~"idle|iowait"}[2m]))) > ${percent}`,
    threshold: 90,
    for: "15m",
    severity: "warning",
    summary: "A node's CPUs are busy.",
    description: '{{ $labels.instance }} uses {{ printf "%.0f" $value }}% of its CPU.',
  },
  {
    alert: "NodeMemoryHighUtilization",
    expr: (percent) =>
      `100 * (1 - node_memory_MemAvailable_bytes{${NODE}} / node_memory_MemTotal_bytes{${NODE}}) > ${percent}`,
    threshold: 90,
    for: "15m",
    severity: "warning",
    summary: "A node is short of memory.",
    description: '{{ $labels.instance }} uses {{ printf "%.0f" $value }}% of its memory.',
  },
  {
    alert: "KubeJobNotCompleted",
    expr: (seconds) =>
      `time() - max by (namespace, job_name) (kube_job_status_start_time${STATE} and kube_job_status_active${STATE} > 0) > ${seconds}`,
    threshold: 43_200,
    severity: "warning",
    summary: "A Job has run for too long.",
    description: "{{ $labels.namespace }}/{{ $labels.job_name }} has run for {{ $value | humanizeDuration }}.",
  },
  {
    alert: "KubePersistentVolumeFillingUp",
    expr: (share) => volumeFreeBelow(share),
    threshold: 0.03,
    for: "1m",
    severity: "critical",
    summary: "A volume is nearly full.",
    description: `${VOLUME_FREE}.`,
  },
  // The chart turns off both rules of a name together, so the forecast has to come along.
  {
    alert: "KubePersistentVolumeFillingUp",
    expr: volumeFreeBelow(0.15, ` and predict_linear(${volume("available")}[6h], 4 * 86400) < 0`),
    for: "1h",
    severity: "warning",
    labels: { basis: "forecast" },
    summary: "A volume is filling up.",
    description: `${VOLUME_FREE}, and at this rate is full within four days.`,
  },
];
