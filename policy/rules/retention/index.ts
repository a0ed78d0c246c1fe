import type { Rule } from "../../types";
import { bucketLifecycle } from "./lifecycle";
import { logGroupRetention } from "./log-groups";
import { logsRetention, metricsRetention, tracesRetention } from "./periods";

export const RETENTION_RULES: Rule[] = [
  metricsRetention,
  logsRetention,
  tracesRetention,
  logGroupRetention,
  bucketLifecycle,
];
