import type { RuleGroup } from "../rules";
import { BILLING } from "./billing";
import { CORRECTIONS } from "./corrections";
import { POD_ALERTS } from "./pod-alerts";
import { USAGE } from "./usage";

/** Corrected upstream alerts. They need no Fargate series, and also keep a healthy cluster of two nodes quiet. */
export const CLUSTER_RULES: RuleGroup = { name: "fargate-aware-cluster", rules: CORRECTIONS };

export const FARGATE_RULES: RuleGroup[] = [
  // One group, since its rules run in order and each reads those before it.
  { name: "fargate-sizing", rules: [...USAGE, ...BILLING, ...POD_ALERTS] },
  CLUSTER_RULES,
];
