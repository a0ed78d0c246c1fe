import type { RuleGroup } from "./rules";

const STATE = '{job="kube-state-metrics"}';
const perCronJob = (metric: string): string => `max by (namespace, cronjob) (${metric}${STATE})`;

/** Upstream watches the Jobs that exist. This is about the one that was never made. */
export const CRON_JOB_RULES: RuleGroup[] = [
  {
    name: "cron-jobs",
    rules: [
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
