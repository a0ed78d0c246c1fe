import { test } from "vitest";
import { CRON_JOB_RULES } from "../../../components/observability/alerting/cron-jobs";
import { ruleGroupSpecs } from "../../../components/observability/alerting/rules";
import { promtoolTest } from "../support/promtool";
import { cases } from "./jobs.cases";

test.each(cases)("$alert when $when", (one) => promtoolTest(ruleGroupSpecs(CRON_JOB_RULES), one));
