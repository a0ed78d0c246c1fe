import { OTLP_LIMIT_METRIC, STACK_TARGETS } from "../../contracts/stack-metrics";
import { type Dashboard, dashboard, labelVariable, type Panel, table, timeseries } from "../common/panels";
import { MEMORY_LIMIT, MEMORY_USED, SERIES_CAPACITY, SERIES_HELD } from "./headroom";
import { METRICS_RECORDED, RECENT_MINUTES, SERIES_COUNTS } from "./series-counts";

const { byJob, byMetric } = SERIES_COUNTS;
type Counts = typeof byJob | typeof byMetric;

const CHOSEN = 'namespace=~"$namespace", job=~"$job"';
const ENDED = `ended in the last ${RECENT_MINUTES} minutes`;
const NOT_COUNTED = "Not counted yet, or metrics.countSeries is off";

/** The counts are five minutes apart, which is as far as a plain selector looks back. */
const latest = (count: string, by: string): string => `sum by (${by}) (last_over_time(${count}{${CHOSEN}}[7m]))`;

/** The two are written one after the other, so for a moment the active count can be the larger. */
const ended = ({ recent, active }: Counts, by: string): string =>
  `clamp_min(${latest(recent, by)} - ${latest(active, by)}, 0)`;

function room(): Panel[] {
  const created = `prometheus_tsdb_head_series_created_total{${STACK_TARGETS.prometheus}}`;
  return [
    timeseries({
      title: "Series against capacity",
      description: "Series in memory, and how many the memory limit has room for. One stays for hours after it ends.",
      unit: "short",
      width: 8,
      queries: [
        { expr: SERIES_HELD, legend: "{{pod}}" },
        { expr: `min(${SERIES_CAPACITY})`, legend: "capacity" },
      ],
    }),
    timeseries({
      title: "Memory against its limit",
      description: "What Prometheus uses, without the cache of its files. At the limit it is killed.",
      unit: "bytes",
      width: 8,
      queries: [
        { expr: MEMORY_USED, legend: "{{pod}}" },
        { expr: `min(${MEMORY_LIMIT})`, legend: "limit" },
      ],
    }),
    timeseries({
      title: "New series",
      description: "Series that begin in a second. A restart or a rollout makes a peak, and churn a steady rate.",
      unit: "cps",
      width: 8,
      queries: [{ expr: `max by (pod) (rate(${created}[$__rate_interval]))`, legend: "{{pod}}" }],
    }),
  ];
}

function trends(): Panel[] {
  const common = { unit: "short", noValue: NOT_COUNTED } as const;
  return [
    timeseries({
      ...common,
      title: "Series by namespace",
      description: "The ten largest. What the kubelets and kube-state-metrics say of a pod counts for its namespace.",
      queries: [{ expr: `topk(10, ${latest(byJob.active, "namespace")})`, legend: "{{namespace}}" }],
    }),
    timeseries({
      ...common,
      title: "Churn by namespace",
      description: `The ten with the most series that ${ENDED}.`,
      queries: [{ expr: `topk(10, ${ended(byJob, "namespace")})`, legend: "{{namespace}}" }],
    }),
  ];
}

function ranking(title: string, description: string, counts: Counts, labels: Record<string, string>): Panel {
  const by = Object.keys(labels).join(", ");
  return table({
    title,
    description: `${description} Series is the sum of those that are active and those that ${ENDED}.`,
    height: 10,
    noValue: NOT_COUNTED,
    labels,
    columns: [
      { title: "Series", unit: "short", expr: latest(counts.recent, by) },
      { title: "Active", unit: "short", expr: latest(counts.active, by) },
      { title: "Ended", unit: "short", expr: ended(counts, by) },
    ],
  });
}

const JOB = { namespace: "Namespace", job: "Job" };

function limits(): Panel[] {
  const { share, largest } = OTLP_LIMIT_METRIC;
  const column = (expr: string): Parameters<typeof table>[0]["columns"] => [
    { title: "Of its limit", unit: "percentunit", thresholds: ["text", [0.8, "orange"], [1, "red"]], expr },
  ];
  const scrapes = `scrape_samples_post_metric_relabeling{${CHOSEN}} / (scrape_sample_limit{${CHOSEN}} > 0)`;
  return [
    table({
      title: "Scrapes against their sample limit",
      description: "The fullest target of the twenty fullest jobs. Over the limit, the whole scrape fails.",
      width: 12,
      labels: JOB,
      columns: column(`topk(20, max by (namespace, job) (${scrapes}))`),
    }),
    table({
      title: "OTLP senders against their sample limit",
      description: "Those that use more than half of it. Over the limit, the metrics that do not fit are dropped.",
      width: 12,
      noValue: "None",
      labels: { ...JOB, [largest]: "Largest metric" },
      columns: column(`max by (namespace, job, ${largest}) (${share}{${CHOSEN}})`),
    }),
  ];
}

export function cardinalityDashboard(): Dashboard {
  return dashboard({
    uid: "eks-observability-cardinality",
    title: "Cardinality",
    description: "Who holds and who churns Prometheus's series, and how much room is left.",
    variables: [
      labelVariable({ name: "namespace", label: "Namespace", selector: byJob.recent }),
      labelVariable({ name: "job", label: "Job", selector: `${byJob.recent}{namespace=~"$namespace"}` }),
    ],
    panels: [
      ...room(),
      ...trends(),
      ranking("Jobs", "Scraped jobs, OTLP senders, and the span metrics of each service.", byJob, JOB),
      ranking("Metrics", `The cluster's ${METRICS_RECORDED} largest.`, byMetric, { ...JOB, metric: "Metric" }),
      ...limits(),
    ],
  });
}
