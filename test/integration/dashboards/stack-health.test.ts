import { expect, test } from "vitest";
import { stackHealthDashboard } from "../../../components/observability/health-dashboard";
import { PARTS } from "../../../components/observability/parts";
import { site } from "../../support/site";
import { testDashboard, values } from "./harness";
import { series } from "./stack-health.series";

const open = testDashboard(stackHealthDashboard(PARTS, site()), { series });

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
