import { expect, test } from "vitest";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { slosDashboard } from "../../../components/observability/slos/dashboard";
import { sloList } from "../../../components/workloads/slo/options";
import { sloRules } from "../../../components/workloads/slo/rules";
import { by, testDashboard, values } from "./harness";
import { series, slos } from "./slos.series";

const groups = sloList.parse(slos).map((slo) => sloRules(slo, "15d"));
const open = testDashboard(slosDashboard(), { series, rules: ruleGroupSpecs(groups) });

test.each([
  ["Objectives", 3],
  ["Out of budget", 1],
  ["Burning now", 1],
  ["Without traffic", 1],
])("%s counts %d", async (title, count) => {
  expect(values(await open().panel(title))).toEqual([count]);
});

test("the table has one row for each objective, with the window that was measured", async () => {
  const columns = await open().panel("Status");
  const [, , budget, burn] = columns;
  expect(by("slo", budget)).toMatchObject({ available: -4, fast: 0.5 });
  expect(by("slo", burn)).toMatchObject({ available: 5, fast: 0.5 });
  for (const column of columns) {
    expect(column.map(({ labels }) => labels)).toEqual(
      expect.arrayContaining([
        { namespace: "shop", slo: "available", service: "checkout", window: "15d" },
        { namespace: "shop", slo: "fast", service: "checkout", window: "7d" },
      ]),
    );
  }
});

test("choosing an objective leaves the others out", async () => {
  expect(values(await open().panel("Requests", { slo: "available" }))).toEqual([20, 1]);
});
