import type { Recording, RuleGroup } from "../../contracts/alerts";
import { COST, FARGATE_COST } from "../../contracts/cost";
import { collects } from "../../contracts/signals";
import type { BuiltInPart } from "../common/part";
import { costDashboard } from "./dashboard";
import { ITEMS } from "./metrics";
import { PRICE_RULES } from "./prices";
import { SHARE_RULES } from "./shares";
import { VOLUME_RULES } from "./volumes";

const FARGATE_PODS: Recording = {
  record: COST,
  labels: { item: ITEMS.fargate },
  expr: `sum by (namespace) (${FARGATE_COST})`,
};

/** One group, since its rules run in order and each reads those before it. */
export const COST_RULES: RuleGroup[] = [
  { name: "namespace-cost", interval: "1m", rules: [...PRICE_RULES, ...SHARE_RULES, ...VOLUME_RULES, FARGATE_PODS] },
];

/** What each namespace costs. Each cluster of a fleet records its own, at the prices of its region. */
export const NAMESPACE_COST = {
  id: "namespace-cost",
  isOn: (site) => collects(site, "metrics"),
  rules: { "namespace-cost": COST_RULES },
  dashboards: () => ({ "namespace-cost": costDashboard() }),
} as const satisfies BuiltInPart;
