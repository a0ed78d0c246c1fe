import { test } from "vitest";
import { CRON_JOB_RULES } from "../../../components/observability/jobs/alerts";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { promtoolTest } from "../support/promtool";
import { cases } from "./jobs.cases";

test.each(cases)("$alert when $when", (one) => promtoolTest(ruleGroupSpecs(CRON_JOB_RULES), one));
