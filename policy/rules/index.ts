import type { Rule } from "../types";
import { CREDENTIAL_RULES } from "./credentials";
import { JOB_RULES } from "./jobs";
import { RETENTION_RULES } from "./retention";

export const RULES: Rule[] = [...RETENTION_RULES, ...JOB_RULES, ...CREDENTIAL_RULES];
