import type { Rule } from "../../model/types";
import { bucketLifecycle } from "./lifecycle";
import { logGroupRetention } from "./log-groups";
import { longTermStore } from "./long-term";
import { logsRetention, metricsRetention, tracesRetention } from "./periods";
import { snapshotRetention } from "./snapshots";

export const RETENTION_RULES: Rule[] = [
  metricsRetention,
  longTermStore,
  logsRetention,
  tracesRetention,
  logGroupRetention,
  bucketLifecycle,
  snapshotRetention,
];
