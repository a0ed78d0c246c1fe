import { z } from "zod";
import type { AlertOptions, OwnAlert } from "../../components/observability/alerting/options";
import { overrideProblems } from "../../components/observability/alerting/problems";
import { type Recording, SEVERITIES } from "../../components/observability/alerting/rules";
import { templateProblem } from "../../components/observability/logs/problems";
import type { Duration } from "../../components/support/duration";
import { promqlProblem } from "../../components/support/queries/promql";
import { distinct, duration, flag, numeric, rule, scalarText, unlessZero } from "./fields";

/** Unlike other durations it may be zero, which fires at once. */
const pending = z.preprocess(unlessZero, duration.optional()).transform((value): Duration => value ?? "0s");

const override = z.strictObject({
  enabled: flag.optional().describe("false removes the alert. Default: true."),
  threshold: numeric(z.number().min(0))
    .optional()
    .describe("In the unit of the alert's own threshold. Default: the alert's own."),
  for: pending.optional().describe("How long the condition must hold. Default: the alert's own."),
  severity: z
    .enum(SEVERITIES)
    .optional()
    .describe("critical pages, warning goes to chat or mail, info to nobody. Default: the alert's own."),
});

function queryProblem(expr: string): string | undefined {
  const fault = promqlProblem(expr);
  if (fault) return `is not PromQL: ${fault}. Write a query such as sum(rate(http_requests_total[5m])) > 10.`;
  // Only what a rule can store can be multiplied.
  return promqlProblem(`(${expr}\n) * 1`) && "gives a range or a string. Wrap a range in a function such as rate.";
}

function labelsProblem(labels: Record<string, string>): string | undefined {
  const invalid = Object.keys(labels).find((name) => !/^(?!__)[A-Za-z_]\w*$/.test(name));
  return invalid === undefined
    ? undefined
    : `has "${invalid}", which is not a label name. Use letters, digits and "_".`;
}

const ruleName = z.string().regex(/^[A-Za-z_:][\w:]*$/, 'is not a rule name. Use letters, digits, "_" and ":".');
const template = z.string().superRefine(rule(templateProblem));

const ruleFields = z.strictObject({
  alert: ruleName.optional().describe("An alert's name. That of a shipped alert replaces it. Default: none."),
  record: ruleName.optional().describe("The name of the series that a recording rule writes. Default: none."),
  expr: scalarText(z.string().superRefine(rule(queryProblem))).describe("PromQL."),
  labels: z
    .record(z.string(), scalarText(template))
    .superRefine(rule(labelsProblem))
    .optional()
    .describe("Labels to add. Default: none."),
  for: pending.optional().describe("How long the query must hold. Default: it fires at once."),
  severity: z.enum(SEVERITIES).optional().describe("Default: warning."),
  summary: template.optional().describe("Default: the name."),
  description: template.optional().describe("Default: the summary."),
  runbookUrl: template.optional().describe("Default: NAME.md under alerts.runbookBaseUrl."),
});

function kindProblem(fields: z.output<typeof ruleFields>): string | undefined {
  if ((fields.alert === undefined) === (fields.record === undefined))
    return "needs exactly one of alert and record. Name an alert with the first, or a series with the second.";
  if (fields.alert !== undefined)
    return fields.labels?.severity === undefined ? undefined : "has severity among its labels. Move it beside expr.";
  const stray = Object.keys(fields).find((key) => !["record", "expr", "labels"].includes(key));
  return stray && `has ${stray}, which only an alert takes. Remove it.`;
}

function effective(options: AlertOptions, context: z.RefinementCtx): void {
  for (const { path, message } of overrideProblems(options))
    context.addIssue({ code: "custom", path: [...path], message });
}

export const alerts = z
  .strictObject({
    overrides: z.record(z.string(), override).optional().describe("Changes to alerts, by name. Default: none."),
    rules: z
      .array(ruleFields.superRefine(rule(kindProblem)))
      .superRefine(distinct((one) => JSON.stringify([one.alert, one.record, one.severity ?? "warning", one.labels])))
      .transform((rules) => rules as (OwnAlert | Recording)[])
      .optional()
      .describe("Your own alerts and recording rules, evaluated in this order. Default: none."),
    runbookBaseUrl: z
      .string()
      .regex(
        /^https?:\/\/[^\s/?#{}][^\s?#{}]*$/,
        "is not a folder's URL. Write one such as https://example.com/runbooks.",
      )
      .optional()
      .describe("Where docs/runbooks is published. Default: links are paths in the project."),
  })
  .superRefine(effective);
