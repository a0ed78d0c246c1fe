import type * as pulumi from "@pulumi/pulumi";
import { type Duration, prometheusDuration } from "../../lib/duration";
import type { Values } from "../../lib/values";
import { type DeepInput, derive, type MaybeOutput, type Resolved } from "../support/outputs";
import type { AlertOverride, Severity, StackTuning } from "./alert-options";
import { runbookLink } from "./runbooks";

type Text = pulumi.Input<string>;

/** A recording rule. */
export interface Recording {
  /** The name of the series that it writes. */
  record: string;
  /** Its PromQL query. */
  expr: Text;
  /** Labels to add to the series. */
  labels?: DeepInput<Record<string, string>>;
}

/** An alert with a threshold takes it as an argument, so that `alerts.overrides` can change it. */
type Condition = { expr: Text; threshold?: undefined } | { expr: (threshold: number) => string; threshold: number };

/** An alerting rule. With a `threshold`, its `expr` is a function of that. */
export type Alert = Condition & {
  /** The alert's name. */
  alert: string;
  /** How long the condition must hold before it fires. Default: it fires at once. */
  for?: pulumi.Input<Duration>;
  /** Its severity, which decides who is notified. */
  severity: pulumi.Input<Severity>;
  /** A one-line summary for the notification. */
  summary: Text;
  /** The notification's text. */
  description: Text;
  /** Labels to add to the alert. */
  labels?: DeepInput<Record<string, string>>;
  /** A link to its runbook. Default: NAME.md under `alerts.runbookBaseUrl`, or else the shipped runbook of that name, if any. */
  runbookUrl?: Text;
};

/** Rules that Prometheus evaluates together, in order. */
export interface RuleGroup {
  /** The group's name. */
  name: string;
  /** How often it is evaluated. Default: Prometheus's own interval. */
  interval?: Duration;
  /** Its alerts and recording rules. */
  rules: (Alert | Recording)[];
}

/** Rule groups by subject. Each subject is one PrometheusRule. */
export type Subjects = Record<string, RuleGroup[]>;

export const isAlert = (rule: Alert | Recording): rule is Alert => "alert" in rule;

function alertSpec(rule: Resolved<Alert>, override: Resolved<AlertOverride>, link?: MaybeOutput<string>): Values {
  const pending = override.for ?? rule.for;
  const runbook = rule.runbookUrl ?? link;
  return {
    alert: rule.alert,
    expr: rule.threshold === undefined ? rule.expr : rule.expr(override.threshold ?? rule.threshold),
    ...(pending && { for: prometheusDuration(pending) }),
    labels: { ...rule.labels, severity: override.severity ?? rule.severity },
    annotations: {
      summary: rule.summary,
      description: rule.description,
      ...(runbook && { runbook_url: runbook }),
    },
  };
}

function ruleSpecs(rule: Alert | Recording, tuning: StackTuning): MaybeOutput<Values>[] {
  if (!isAlert(rule)) return [{ ...rule }];
  const override = tuning.overrides?.[rule.alert] ?? {};
  if (override.enabled === false) return [];
  const link = runbookLink(rule.alert, tuning);
  return [derive({ rule, override }, (known) => alertSpec(known.rule, known.override, link))];
}

/** Groups in the rule-file format that Prometheus and Loki share. A group left with no rule is dropped. */
export function ruleGroupSpecs(groups: RuleGroup[], tuning: StackTuning = {}): Values[] {
  return groups
    .map(({ name, interval, rules }) => ({
      name,
      ...(interval && { interval: prometheusDuration(interval) }),
      rules: rules.flatMap((rule) => ruleSpecs(rule, tuning)),
    }))
    .filter(({ rules }) => rules.length > 0);
}
