import { expect, test } from "vitest";
import { jobsDashboard } from "../../../components/observability/jobs/dashboard";
import { by, testDashboard, values } from "./harness";
import { series } from "./jobs.series";

const open = testDashboard(jobsDashboard({ fargate: true }), { series });

test.each(["Running Jobs", "Failed Jobs", "Overdue CronJobs", "Autoscalers at maximum"])(
  "%s counts one, and none of its look-alikes",
  async (title) => expect(values(await open().panel(title))).toEqual([1]),
);

test("a failed Job's duration does not keep growing, and a retry is no failure", async () => {
  const [, duration, , , failed] = await open().panel("Jobs");
  expect(by("job_name", duration)).toEqual({ running: 120, retried: 300 });
  expect(by("job_name", failed)).toEqual({ running: 0, retried: 0, failed: 1 });
});

test("an autoscaler's reading is divided by the target of the same type", async () => {
  const [ratios] = await open().panel("Autoscaler metrics against their targets");
  expect(by("horizontalpodautoscaler", ratios)).toEqual({ full: 1.5, easy: 0.5, fixed: 1 });
});

test("nodes are counted by kind, whatever the namespace", async () => {
  expect(values(await open().panel("Nodes and waiting pods", { namespace: "batch" }))).toEqual([2, 1]);
});
