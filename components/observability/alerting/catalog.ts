import { CRON_JOB_RULES } from "./cron-jobs";
import { EQUIVALENTS } from "./equivalents";
import { CLUSTER_RULES, FARGATE_RULES } from "./fargate";
import type { AlertOptions } from "./options";
import { type Alert, isAlert, type Recording, type RuleGroup } from "./rules";
import { STACK_HEALTH_RULES } from "./stack-health";
import { UPSTREAM_WITHOUT_DURATION } from "./upstream-names";

/** Rule groups by subject. Each subject is one PrometheusRule. */
export type Subjects = Record<string, RuleGroup[]>;

export const alertsIn = (subjects: Subjects): Alert[] =>
  Object.values(subjects).flatMap((groups) => groups.flatMap(({ rules }) => rules.filter(isAlert)));

export function withoutAlerts(subjects: Subjects, names: string[]): Subjects {
  const kept = (rule: Alert | Recording): boolean => !isAlert(rule) || !names.includes(rule.alert);
  return Object.fromEntries(
    Object.entries(subjects).map(([subject, groups]) => [
      subject,
      groups.map((group) => ({ ...group, rules: group.rules.filter(kept) })),
    ]),
  );
}

function ownRules({ rules = [] }: AlertOptions): (Alert | Recording)[] {
  return rules.map((rule) => {
    if ("record" in rule) return rule;
    const { severity = "warning", summary = rule.alert, description = summary } = rule;
    return { ...rule, severity, summary, description };
  });
}

/** Every rule that the stack adds to upstream's. For one name, the user's wins over ours, and ours over upstream's. */
export function subjectsOf(options: AlertOptions, fargate: boolean, absent: string[] = []): Subjects {
  const shipped = {
    "cron-jobs": CRON_JOB_RULES,
    "stack-health": STACK_HEALTH_RULES,
    fargate: fargate ? FARGATE_RULES : [CLUSTER_RULES],
  };
  const taken = alertsIn(shipped).map(({ alert }) => alert);
  const beyondTheChart = ({ alert }: Alert): boolean => {
    const { threshold, for: pending } = options.overrides?.[alert] ?? {};
    return threshold !== undefined || (pending !== undefined && UPSTREAM_WITHOUT_DURATION.includes(alert));
  };
  const tuned = EQUIVALENTS.filter((rule) => beyondTheChart(rule) && !taken.includes(rule.alert));
  const own = { own: [{ name: "own", rules: ownRules(options) }] };
  const replaced = alertsIn(own).map(({ alert }) => alert);
  return {
    ...withoutAlerts({ ...shipped, tuned: [{ name: "tuned", rules: tuned }] }, [...replaced, ...absent]),
    ...own,
  };
}
