import { describe, test } from "vitest";
import { CRON_JOB_RULES } from "../../../components/observability/jobs/alerts";
import { EQUIVALENTS } from "../../../components/observability/alerting/equivalents";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { promtoolTest } from "../support/promtool";
import { cases } from "./cluster.cases";

const GROUPS = [...CRON_JOB_RULES, { name: "tuned", rules: EQUIVALENTS }];

describe("cluster alerts", () => {
  test.each(cases)("$alert when $when", (one) => promtoolTest(ruleGroupSpecs(GROUPS), one));

  test("a lower threshold fires where the default is quiet", () => {
    const quiet = cases.find(({ when }) => when === "15% is left")!;
    const groups = ruleGroupSpecs(GROUPS, { overrides: { [quiet.alert]: { threshold: 80, severity: "critical" } } });
    return promtoolTest(groups, { ...quiet, firing: [{ severity: "critical" }] });
  });
});
