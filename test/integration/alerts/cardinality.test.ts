import { test } from "vitest";
import { ruleGroupSpecs } from "../../../components/contracts/alerts";
import { COLLECTORS_HEALTH } from "../../../components/observability/collectors/health";
import { HEADROOM_ALERTS } from "../../../components/observability/metrics/headroom";
import { promtoolTest } from "../support/promtool";
import { cases } from "./cardinality.cases";

const groups = ruleGroupSpecs([HEADROOM_ALERTS, COLLECTORS_HEALTH]);

test.each(cases)("$alert when $when", (each) => promtoolTest(groups, each));
