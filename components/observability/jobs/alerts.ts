import type { RuleGroup } from "../../contracts/alerts";

const STATE = '{job="kube-state-metrics"}';
const perCronJob = (metric: string): string => `max by (namespace, cronjob) (${metric}${STATE})`;

const lastHour = (metric: string, matcher: string): string =>
  `max_over_time(${metric}{job="kube-state-metrics", ${matcher}}[1h])`;
const FAILED = `max by (namespace, job_name) (${lastHour("kube_job_failed", 'condition="true"')}) > 0`;
const OF_CRON_JOB = lastHour("kube_job_owner", 'owner_kind="CronJob"');
const SAME_JOB = "on (namespace, job_name)";

/** Upstream watches the Jobs that exist. These are about one that is already deleted, or was never made. */
export const CRON_JOB_RULES: RuleGroup[] = [
  {
    name: "cron-jobs",
    rules: [
      {
        // Takes the place of upstream's, which needs the Job to stay for 15 minutes and ends when it is deleted.
        alert: "KubeJobFailed",
        // Each run of a CronJob has a new name, so its runs share one alert.
        expr:
          `count by (namespace, cronjob) (label_replace(max by (namespace, job_name, owner_name) (${OF_CRON_JOB})` +
          ` and ${SAME_JOB} ${FAILED}, "cronjob", "$1", "owner_name", "(.+)"))` +
          ` or (${FAILED} unless ${SAME_JOB} ${OF_CRON_JOB})`,
        severity: "warning",
        summary: "A Job has failed.",
        description:
          "{{ $labels.namespace }}/{{ $labels.cronjob }}{{ $labels.job_name }} ran out of retries or of time. Failed runs: {{ $value }}.",
      },
      {
        alert: "KubeCronJobOverdue",
        // The next time is counted from the last run, so it stays in the past until a Job starts.
        expr: (seconds) =>
          `time() - ${perCronJob("kube_cronjob_next_schedule_time")} > ${seconds}` +
          ` unless ${perCronJob("kube_cronjob_spec_suspend")} == 1`,
        threshold: 900,
        for: "5m",
        severity: "warning",
        summary: "A CronJob has missed its schedule.",
        description:
          "{{ $labels.namespace }}/{{ $labels.cronjob }} should have started a Job {{ $value | humanizeDuration }} ago.",
      },
    ],
  },
];
