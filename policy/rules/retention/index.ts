import type { Rule } from "../../model/types";
import { bucketLifecycle } from "./lifecycle";
import { logGroupRetention } from "./log-groups";
import { logsRetention, metricsRetention, tracesRetention } from "./periods";
import { snapshotRetention } from "./snapshots";

export const RETENTION_RULES: Rule[] = [
  metricsRetention,
  logsRetention,
  tracesRetention,
  logGroupRetention,
  bucketLifecycle,
  snapshotRetention,
];
