import type { AlertCase, Series } from "../../support/alert-cases";

/** A Job that ends at minute `end`, is scraped `seen` times after that, and is then deleted. */
function job(
  name: string,
  { owner = "", end = 5, seen = 2, failed = 1, exporter = "a", namespace = "shop" } = {},
): Series {
  const labels = `job="kube-state-metrics",instance="${exporter}",namespace="${namespace}",job_name="${name}"`;
  const ended = (value: number) => `_x${end} ${value}x${seen - 1} stale`;
  return {
    [`kube_job_owner{${labels},owner_kind="${owner && "CronJob"}",owner_name="${owner}"}`]: `1x${end + seen - 1} stale`,
    [`kube_job_status_failed{${labels}}`]: ended(1),
    [`kube_job_failed{${labels},condition="true"}`]: ended(failed),
    [`kube_job_failed{${labels},condition="false"}`]: ended(1 - failed),
  };
}

const run = (number: number, more = {}) => job(`report-${number}`, { owner: "report", end: 5 * number, ...more });
const report = { namespace: "shop", cronjob: "report", job_name: "" };
const migrate = { namespace: "shop", job_name: "migrate" };

const rows: [when: string, at: string, series: Series, firing: Record<string, string>[]][] = [
  ["a Job has just failed", "5m", job("migrate"), [migrate]],
  ["it was scraped once and deleted 55 minutes ago", "61m", job("migrate", { seen: 1 }), [migrate]],
  ["it was deleted over an hour ago", "70m", job("migrate"), []],
  ["it failed hours ago and has no TTL", "3h", job("migrate", { seen: 200 }), [migrate]],
  ["it still runs", "4m", job("migrate"), []],
  ["only one of its pods failed", "6m", job("migrate", { failed: 0 }), []],
  ["three runs of a CronJob failed and are gone", "40m", { ...run(1), ...run(2), ...run(3) }, [report]],
  ["a CronJob's runs succeed", "20m", { ...run(1, { failed: 0 }), ...run(2, { failed: 0 }) }, []],
  ["two exporters saw the run", "20m", { ...run(1), ...run(1, { exporter: "b" }) }, [report]],
  ["its namesake elsewhere succeeded", "20m", { ...run(1), ...run(1, { namespace: "b", failed: 0 }) }, [report]],
  ["a Job and a CronJob failed", "20m", { ...run(1), ...job("migrate") }, [report, migrate]],
];

export const cases = rows.map(([when, at, series, firing]): AlertCase => ({
  alert: "KubeJobFailed",
  when,
  at,
  series,
  firing,
}));
