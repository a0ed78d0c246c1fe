import type { RuleGroup } from "../rules";

export const STACK_HEALTH_RULES: RuleGroup[] = [];
