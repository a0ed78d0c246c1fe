import type { Site } from "../../contracts/site";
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

const IN_SCOPE = 'namespace=~"$namespace"';
const ANY_IS_BAD: Thresholds = ["green", [1, "red"]];

/** `max` drops the exporter's own labels, and the second copy of a series while it restarts. */
const byObject =
  (prefix: string, label: string) =>
  (metric: string, ...matchers: string[]): string =>
    `max by (namespace, ${label}) (kube_${prefix}_${metric}{${[IN_SCOPE, ...matchers].join(", ")}})`;

const HPA = "horizontalpodautoscaler";
const job = byObject("job", "job_name");
const cronJob = byObject("cronjob", "cronjob");
const hpa = byObject(HPA, HPA);

/** The condition, not the count of failed pods: a Job that succeeds at its second try has not failed. */
const FAILED = job("failed", 'condition="true"');
const NEXT_RUN = `(${cronJob("next_schedule_time")} unless ${cronJob("spec_suspend")} == 1)`;
const OVERDUE_MINUTES = 5;

function totals(): Panel[] {
  return [
    stat({
      title: "Running Jobs",
      description: "Jobs with a pod that is pending or running.",
      unit: "short",
      noValue: "0",
      queries: [{ expr: `sum(${job("status_active")} > bool 0)` }],
    }),
    stat({
      title: "Failed Jobs",
      description: "Jobs that have given up. Each counts until it is deleted.",
      unit: "short",
      noValue: "0",
      thresholds: ANY_IS_BAD,
      queries: [{ expr: `sum(${FAILED})` }],
    }),
    stat({
      title: "Overdue CronJobs",
      description: `CronJobs that should have started more than ${OVERDUE_MINUTES} minutes ago and are not suspended.`,
      unit: "short",
      noValue: "0",
      thresholds: ANY_IS_BAD,
      queries: [{ expr: `sum(time() - ${NEXT_RUN} > bool ${OVERDUE_MINUTES * 60})` }],
    }),
    stat({
      title: "Autoscalers at maximum",
      description: "Those that cannot add a replica. One whose minimum is its maximum is not counted.",
      unit: "short",
      noValue: "0",
      thresholds: ["green", [1, "orange"]],
      queries: [
        {
          expr: `sum((${hpa("status_current_replicas")} >= bool ${hpa("spec_max_replicas")}) and ${hpa("spec_max_replicas")} > ${hpa("spec_min_replicas")})`,
        },
      ],
    }),
  ];
}

function jobs(): Panel[] {
  const start = job("status_start_time");
  return [
    table({
      title: "Jobs",
      description: "Jobs that still exist, newest first. Kubernetes records no end time for one that failed.",
      noValue: "-",
      labels: { namespace: "Namespace", job_name: "Job" },
      columns: [
        { title: "Started", unit: "dateTimeFromNow", expr: `${start} * 1000` },
        {
          title: "Duration",
          unit: "s",
          expr: `(${job("status_completion_time")} - ${start}) or (time() - ${start} and ${job("status_active")} > 0)`,
        },
        { title: "Active pods", unit: "short", expr: job("status_active") },
        { title: "Succeeded pods", unit: "short", expr: job("status_succeeded") },
        { title: "Job failed", unit: "short", thresholds: ANY_IS_BAD, expr: `${FAILED} or 0 * ${start}` },
      ],
    }),
    table({
      title: "CronJobs",
      description:
        "A last success long before the last start means that runs fail. A next start in the past is overdue.",
      noValue: "-",
      labels: { namespace: "Namespace", cronjob: "CronJob" },
      sortBy: { title: "Last success", ascending: true },
      columns: [
        { title: "Last start", unit: "dateTimeFromNow", expr: `${cronJob("status_last_schedule_time")} * 1000` },
        { title: "Last success", unit: "dateTimeFromNow", expr: `${cronJob("status_last_successful_time")} * 1000` },
        { title: "Next start", unit: "dateTimeFromNow", expr: `${NEXT_RUN} * 1000` },
        { title: "Running", unit: "short", expr: cronJob("status_active") },
        { title: "Suspended", unit: "short", thresholds: ["text", [1, "orange"]], expr: cronJob("spec_suspend") },
      ],
    }),
  ];
}

function podAutoscalers(): Panel[] {
  const legend = `{{namespace}}/{{${HPA}}}`;
  const metric = (of: string): string =>
    `max by (namespace, ${HPA}, metric_name, metric_target_type, container) (kube_${HPA}_${of}_target_metric{${IN_SCOPE}})`;
  return [
    timeseries({
      title: "Autoscaler replicas",
      description: "The replicas of each HorizontalPodAutoscaler's workload, and the most it may have.",
      unit: "short",
      decimals: 0,
      noValue: "No autoscalers",
      queries: [
        { expr: hpa("status_current_replicas"), legend },
        { expr: hpa("spec_max_replicas"), legend: `${legend} maximum` },
      ],
    }),
    timeseries({
      title: "Autoscaler metrics against their targets",
      description: "Above 100% an autoscaler adds replicas. A missing line means that it cannot read its metric.",
      unit: "percentunit",
      thresholds: ["green", [1, "orange"]],
      noValue: "No autoscaler has a reading",
      queries: [{ expr: `${metric("status")} / (${metric("spec")} > 0)`, legend: `${legend} {{metric_name}}` }],
    }),
  ];
}

function nodes({ fargate }: Pick<Site, "fargate">): Panel[] {
  const count = (match: string): string => `count(max by (node) (kube_node_info{node${match}"fargate-.+"}))`;
  return [
    timeseries({
      title: "Nodes and waiting pods",
      description:
        "Pods that fit no node should be followed within minutes by a new node. Nodes are the whole cluster's.",
      unit: "short",
      decimals: 0,
      queries: [
        { expr: count("!~"), legend: "EC2 nodes" },
        ...(fargate ? [{ expr: count("=~"), legend: "Fargate nodes" }] : []),
        {
          expr: `sum(max by (namespace, pod) (kube_pod_status_scheduled{${IN_SCOPE}, condition="false"}))`,
          legend: "Unscheduled pods",
        },
      ],
    }),
    timeseries({
      title: "Cluster Autoscaler",
      description: "Its own view of the whole cluster. Unneeded nodes are removed after a delay.",
      unit: "short",
      decimals: 0,
      noValue: "Cluster Autoscaler is off or not scraped",
      queries: [
        { expr: "max by (state) (cluster_autoscaler_nodes_count) > 0", legend: "Nodes {{state}}" },
        { expr: "max(cluster_autoscaler_unneeded_nodes_count)", legend: "Nodes unneeded" },
        { expr: "sum(cluster_autoscaler_unschedulable_pods_count)", legend: "Pods waiting" },
      ],
    }),
  ];
}

export function jobsDashboard(site: Pick<Site, "fargate">): Dashboard {
  return dashboard({
    uid: "eks-observability-jobs",
    title: "Jobs and autoscaling",
    description: "Whether Jobs run and finish, and whether pods and nodes keep up with demand.",
    from: "now-12h",
    variables: [labelVariable({ name: "namespace", label: "Namespace", selector: "kube_namespace_created" })],
    panels: [...totals(), ...jobs(), ...podAutoscalers(), ...nodes(site)],
  });
}
