import { expect, test } from "vitest";
import { stackHealthDashboard } from "../../../components/observability/dashboards/stack-health";
import { testDashboard, values } from "./harness";
import { series } from "./stack-health.series";

const site = { fargate: true, retention: { metrics: "15d", logs: "30d", traces: "7d" } } as const;
const open = testDashboard(stackHealthDashboard(site), { series });

test("a part with no pod shows zero, and one that is partly down its share", async () => {
  expect(values(await open().panel("Targets that answer"))).toEqual([1, 1, 0, 1, 1, 0.5, 1, 1]);
});

test("the last retention pass is remembered across a restart", async () => {
  expect(values(await open().panel("Since Loki's last retention pass"))).toEqual([4000]);
});

test("choosing a collector leaves the others out", async () => {
  expect(values(await open().panel("Collector queues"))).toEqual([0.25, 0.25, 0.25]);
  expect(values(await open().panel("Collector queues", { collector: "fargate-logs" }))).toEqual([]);
});
