import type { RuleGroup } from "../rules";

export const FARGATE_RULES: RuleGroup[] = [];
