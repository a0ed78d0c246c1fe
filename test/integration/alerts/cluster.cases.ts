import type { AlertCase, Series } from "../../support/alert-cases";

const cron = 'job="kube-state-metrics",namespace="shop",cronjob="report"';
const cronJob = (next: string, suspend = 0): Series => ({
  [`kube_cronjob_next_schedule_time{${cron}}`]: next,
  [`kube_cronjob_spec_suspend{${cron}}`]: `${suspend}x60`,
});

const node = 'job="node-exporter",instance="a"';
const cpu = (user: number, iowait: number): Series =>
  Object.fromEntries(
    [0, 1].flatMap((core) =>
      Object.entries({ user, iowait, idle: 60 - user - iowait }).map(([mode, seconds]) => [
        `node_cpu_seconds_total{${node},cpu="${core}",mode="${mode}"}`,
        `0+${seconds}x30`,
      ]),
    ),
  );
const memory = (available: number): Series => ({
  [`node_memory_MemAvailable_bytes{${node}}`]: `${available}x30`,
  [`node_memory_MemTotal_bytes{${node}}`]: "100x30",
});

const batch = 'job="kube-state-metrics",namespace="shop",job_name="import"';
const job = (active: number): Series => ({
  [`kube_job_status_start_time{${batch}}`]: "0x800",
  [`kube_job_status_active{${batch}}`]: `${active}x800`,
});

const claim = 'job="kubelet",metrics_path="/metrics",namespace="shop",persistentvolumeclaim="data"';
const volume = (available: string): Series => ({
  [`kubelet_volume_stats_available_bytes{${claim}}`]: available,
  [`kubelet_volume_stats_capacity_bytes{${claim}}`]: "1000x90",
  [`kubelet_volume_stats_used_bytes{${claim}}`]: "900x90",
});

const of = (alert: string, at: string, ...rows: [when: string, series: Series, firing?: Record<string, string>][]) =>
  rows.map(([when, series, firing]): AlertCase => ({ alert, at, when, series, firing: firing ? [firing] : [] }));

export const cases: AlertCase[] = [
  ...of(
    "KubeCronJobOverdue",
    "40m",
    ["its time passed half an hour ago", cronJob("600x60"), { namespace: "shop", cronjob: "report" }],
    ["it runs on time", cronJob("600+60x60")],
    ["it starts ten minutes late", cronJob("1500x34 5100x25")],
    ["it is suspended", cronJob("600x60", 1)],
  ),
  ...of("NodeCPUHighUsage", "25m", ["95% is busy", cpu(57, 0), { instance: "a" }], ["it waits for disks", cpu(30, 27)]),
  ...of("NodeMemoryHighUtilization", "25m", ["5% is left", memory(5), { instance: "a" }], ["15% is left", memory(15)]),
  ...of("KubeJobNotCompleted", "13h", ["it still runs", job(1), { job_name: "import" }], ["it has ended", job(0)]),
  ...of(
    "KubePersistentVolumeFillingUp",
    "80m",
    ["2% is left", volume("20x90"), { severity: "critical" }],
    ["it loses space steadily", volume("140-1x90"), { severity: "warning" }],
    ["a steady tenth is left", volume("100x90")],
  ),
];
