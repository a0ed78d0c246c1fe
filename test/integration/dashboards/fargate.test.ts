import { expect, test } from "vitest";
import { FARGATE_RULES } from "../../../components/observability/fargate/part";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { fargateDashboard } from "../../../components/observability/fargate/dashboard";
import { series } from "./fargate.series";
import { by, testDashboard, values } from "./harness";

const open = testDashboard(fargateDashboard(), { series, rules: ruleGroupSpecs(FARGATE_RULES) });

test("counts the pods on Fargate, in the chosen namespace", async () => {
  expect(values(await open().panel("Pods"))).toEqual([3]);
  expect(values(await open().panel("Pods", { namespace: "shop" }))).toEqual([2]);
  expect(values(await open().panel("Finished, still billed"))).toEqual([1]);
});

test("lists a pod with no request, and draws no ratio for it", async () => {
  const [missing] = await open().panel("Pods with no request");
  expect(missing.map(({ labels }) => `${labels.pod} ${labels.resource}`).sort()).toEqual([
    "no-request cpu",
    "no-request memory",
  ]);
  expect(by("pod", (await open().panel("Memory use of request"))[0])).toEqual({ oversized: 0.125 });
});

test("puts an oversized pod's size beside the one that fits", async () => {
  const [saving, cost, ...sizes] = values(await open().panel("Right-sizing", { pod: "oversized" }));
  expect(sizes).toEqual([0.2, 2, 0.25, ...[0.5, 5, 1].map((gib) => Number((gib * 2 ** 30).toPrecision(6)))]);
  expect(cost).toBeCloseTo((2 * 0.04048 + 5 * 0.004445) * 730, 1);
  expect(saving).toBeCloseTo((1.75 * 0.04048 + 4 * 0.004445) * 730, 1);
});
