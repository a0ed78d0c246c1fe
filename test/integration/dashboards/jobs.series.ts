import { ago, type Series, type Shape } from "./harness";

const STATE = 'job="kube-state-metrics"';
const AUTOSCALER = 'job="cluster-autoscaler",namespace="kube-system"';

/** One object's series from kube-state-metrics. A key is the rest of a metric's name, and then any more labels. */
const object = (kind: string, labels: string, metrics: Record<string, Shape>): Series =>
  Object.fromEntries(
    Object.entries(metrics).map(([key, shape]) => {
      const [name, ...more] = key.split(" ");
      return [`kube_${kind}_${name}{${[STATE, labels, ...more].join(",")}}`, shape];
    }),
  );

const condition = (name: string) => ({
  [`${name} condition="true"`]: 1,
  [`${name} condition="false"`]: 0,
  [`${name} condition="unknown"`]: 0,
});

const job = (name: string, metrics: Record<string, Shape>) =>
  object("job", `namespace="batch",job_name="${name}"`, { status_active: 0, status_succeeded: 0, ...metrics });

const cronJob = (name: string, metrics: Record<string, Shape>) =>
  object("cronjob", `namespace="batch",cronjob="${name}"`, { status_active: 0, spec_suspend: 0, ...metrics });

const hpa = (name: string, [min, current, max]: number[], cpu: number) =>
  object("horizontalpodautoscaler", `namespace="shop",horizontalpodautoscaler="${name}"`, {
    spec_min_replicas: min,
    status_current_replicas: current,
    spec_max_replicas: max,
    'spec_target_metric metric_name="cpu" metric_target_type="utilization"': 60,
    'status_target_metric metric_name="cpu" metric_target_type="utilization"': cpu,
    'status_target_metric metric_name="cpu" metric_target_type="average"': 0.2,
  });

export const series: Series = {
  ...object("namespace", 'namespace="batch"', { created: ago(86_400) }),
  ...object("namespace", 'namespace="shop"', { created: ago(86_400) }),
  ...job("running", { status_active: 2, status_start_time: ago(120) }),
  ...job("retried", {
    status_succeeded: 1,
    status_failed: 1,
    status_start_time: ago(900),
    status_completion_time: ago(600),
    ...condition("complete"),
  }),
  ...job("failed", {
    'status_failed reason="BackoffLimitExceeded"': 1,
    status_start_time: ago(1800),
    ...condition("failed"),
  }),
  ...cronJob("hourly", {
    status_last_schedule_time: ago(900),
    status_last_successful_time: ago(600),
    next_schedule_time: ago(-2700),
  }),
  ...cronJob("stuck", { status_active: 1, status_last_schedule_time: ago(5400), next_schedule_time: ago(1800) }),
  ...cronJob("paused", { spec_suspend: 1, status_last_schedule_time: ago(86_400) }),
  ...hpa("full", [2, 10, 10], 90),
  ...hpa("easy", [2, 3, 10], 30),
  ...hpa("fixed", [2, 2, 2], 60),
  ...object("node", 'node="ip-10-0-1-5.us-west-2.compute.internal"', { info: 1 }),
  ...object("node", 'node="ip-10-0-1-6.us-west-2.compute.internal"', { info: 1 }),
  ...object("node", 'node="fargate-ip-10-0-1-7.us-west-2.compute.internal"', { info: 1 }),
  ...object("pod", 'namespace="shop",pod="full-6d5f7c9b8-x2x7k",uid="1"', {
    'status_scheduled condition="true"': 0,
    'status_scheduled condition="false"': 1,
  }),
  [`cluster_autoscaler_nodes_count{${AUTOSCALER},state="ready"}`]: 2,
  [`cluster_autoscaler_nodes_count{${AUTOSCALER},state="unready"}`]: 0,
  [`cluster_autoscaler_unneeded_nodes_count{${AUTOSCALER}}`]: 0,
  [`cluster_autoscaler_unschedulable_pods_count{${AUTOSCALER},type="unschedulable"}`]: 1,
};
