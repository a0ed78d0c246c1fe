// Counting series reads every one of them. These rules do that every few minutes, so that no dashboard has to.
import type { RuleGroup } from "../../contracts/alerts";
import { SPANS_JOB } from "../../contracts/metric-drops";
import { SPAN_METRICS } from "../../contracts/span-metrics";

/** `active` series are those that a query finds now. `recent` ones also include those that ended within the window. */
export const SERIES_COUNTS = {
  byJob: { active: "namespace_job:series:active", recent: "namespace_job:series:recent" },
  byMetric: { active: "namespace_job_metric:series:active", recent: "namespace_job_metric:series:recent" },
} as const;

export const RECENT_MINUTES = 15;

/** Only the largest metrics are recorded, or a flood of names would make as many series again. */
export const METRICS_RECORDED = 500;

/** A count that counted itself would outlive its job. */
const ACTIVE = '{__name__=~".+", __name__!~"namespace_job(_metric)?:series:.+"}';
const RECENT = `last_over_time(${ACTIVE}[${RECENT_MINUTES}m])`;

/** Span metrics have no job, so their service stands in for one. */
function withSpanJobs(counts: string): string {
  const joined = `label_join(${counts}, "sender", ";", "job", "${SPAN_METRICS.labels.service}")`;
  return `label_replace(${joined}, "job", "${SPANS_JOB}$1", "sender", ";(.+)")`;
}

const counted = (series: string, ...more: string[]): string =>
  withSpanJobs(`count by (${["namespace", "job", SPAN_METRICS.labels.service, ...more].join(", ")}) (${series})`);

const byJob = (series: string): string => `sum by (namespace, job) (${counted(series)})`;

const byMetric = (series: string): string =>
  `sum by (namespace, job, metric) (label_replace(${counted(series, "__name__")}, "metric", "$1", "__name__", "(.+)"))`;

/** Each recent count has an active one beside it, which is zero if all of its series have ended. */
export const SERIES_COUNT_RULES: RuleGroup = {
  name: "series-counts",
  interval: "5m",
  rules: [
    { record: SERIES_COUNTS.byJob.recent, expr: byJob(RECENT) },
    { record: SERIES_COUNTS.byJob.active, expr: `${byJob(ACTIVE)} or ${SERIES_COUNTS.byJob.recent} * 0` },
    { record: SERIES_COUNTS.byMetric.recent, expr: `topk(${METRICS_RECORDED}, ${byMetric(RECENT)})` },
    {
      record: SERIES_COUNTS.byMetric.active,
      expr: `${byMetric(ACTIVE)} and ${SERIES_COUNTS.byMetric.recent} or ${SERIES_COUNTS.byMetric.recent} * 0`,
    },
  ],
};
