import { isAlert, type RuleGroup } from "../rules";
import { isOn, type Signals } from "../../parts";
import { AGENT_DOWN, COLLECTORS_HEALTH, FARGATE_LOGS_HEALTH } from "./collectors";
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

/** The names of the alerts on parts that a stack leaves out, most of which would fire for ever. */
export function alertsOfAbsentParts(site: Signals): string[] {
  const groups = [
    ...(isOn(site, "logs") ? [] : [LOKI_HEALTH, FARGATE_LOGS_HEALTH]),
    ...(isOn(site, "traces") ? [] : [TEMPO_HEALTH]),
  ];
  const names = groups.flatMap(({ rules }) => rules.filter(isAlert).map(({ alert }) => alert));
  return isOn(site, "logs") ? names : [...names, AGENT_DOWN];
}
