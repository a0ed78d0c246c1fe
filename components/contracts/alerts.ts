import { type Duration, prometheusDuration } from "../../lib/duration";
import type { Values } from "../../lib/values";
import type { AlertTuning, Severity } from "./alert-options";

export interface Recording {
  record: string;
  expr: string;
  labels?: Record<string, string>;
}

/** An alert with a threshold takes it as an argument, so that settings can change it. */
type Condition = { expr: string; threshold?: undefined } | { expr: (threshold: number) => string; threshold: number };

export type Alert = Condition & {
  alert: string;
  for?: Duration;
  severity: Severity;
  summary: string;
  description: string;
  labels?: Record<string, string>;
  /** @default the project's runbook of the alert's name */
  runbookUrl?: string;
};

export interface RuleGroup {
  name: string;
  interval?: Duration;
  rules: (Alert | Recording)[];
}

/** Rule groups by subject. Each subject is one PrometheusRule. */
export type Subjects = Record<string, RuleGroup[]>;

export const isAlert = (rule: Alert | Recording): rule is Alert => "alert" in rule;

/** The `runbook_url` of an alert that the project ships. The project has no public address, so the default is a path. */
export const runbookUrl = (alertName: string, base = "docs/runbooks"): string =>
  `${base.replace(/\/+$/, "")}/${alertName}.md`;

function alertSpec(rule: Alert, { overrides, runbookBaseUrl }: AlertTuning): Values[] {
  const override = overrides?.[rule.alert] ?? {};
  if (override.enabled === false) return [];
  const pending = override.for ?? rule.for;
  return [
    {
      alert: rule.alert,
      expr: rule.threshold === undefined ? rule.expr : rule.expr(override.threshold ?? rule.threshold),
      ...(pending && { for: prometheusDuration(pending) }),
      labels: { ...rule.labels, severity: override.severity ?? rule.severity },
      annotations: {
        summary: rule.summary,
        description: rule.description,
        runbook_url: rule.runbookUrl ?? runbookUrl(rule.alert, runbookBaseUrl),
      },
    },
  ];
}

/** Groups in the rule-file format that Prometheus and Loki share. A group left with no rule is dropped. */
export function ruleGroupSpecs(groups: RuleGroup[], tuning: AlertTuning = {}): Values[] {
  return groups
    .map(({ name, interval, rules }) => ({
      name,
      ...(interval && { interval: prometheusDuration(interval) }),
      rules: rules.flatMap((rule) => (isAlert(rule) ? alertSpec(rule, tuning) : { ...rule })),
    }))
    .filter(({ rules }) => rules.length > 0);
}
