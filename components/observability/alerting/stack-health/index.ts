import type { RuleGroup } from "../rules";
import { COLLECTORS_HEALTH, FARGATE_LOGS_HEALTH } from "./collectors";
import { LOKI_HEALTH } from "./loki";
import { ALERTMANAGER_HEALTH, GRAFANA_HEALTH, PROMETHEUS_HEALTH } from "./monitoring";
import { TEMPO_HEALTH } from "./tempo";

/** The stack's alerts on itself, a group for each part. */
export const STACK_HEALTH_RULES: RuleGroup[] = [
  PROMETHEUS_HEALTH,
  ALERTMANAGER_HEALTH,
  GRAFANA_HEALTH,
  LOKI_HEALTH,
  TEMPO_HEALTH,
  COLLECTORS_HEALTH,
  FARGATE_LOGS_HEALTH,
];
