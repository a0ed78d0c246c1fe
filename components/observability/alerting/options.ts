import { z } from "zod";
import { scalarText } from "../../../lib/options/fields";
import { distinct, guardRail, rule } from "../../../lib/options/rules";
import { promqlProblem } from "../../../lib/queries/promql";
import { ALERT_FIELDS, alertTuning, ruleLabels, ruleName, ruleTemplate } from "../../contracts/alert-options";
import type { Site } from "../../contracts/site";
import { input, onceResolved } from "../../support/args";
import { ifResolved } from "../../support/outputs";

function queryProblem(expr: string): string | undefined {
  const fault = promqlProblem(expr);
  if (fault) return `is not PromQL: ${fault}. Write a query such as sum(rate(http_requests_total[5m])) > 10.`;
  // Only what a rule can store can be multiplied.
  return promqlProblem(`(${expr}\n) * 1`) && "gives a range or a string. Wrap a range in a function such as rate.";
}

const ruleFields = z.strictObject({
  /** The name of the alert. Using a shipped alert's name replaces that alert. Give either alert or record. */
  alert: ruleName.optional(),
  /** The name of the series that a recording rule writes. Give either alert or record. */
  record: ruleName.optional(),
  /** The rule's PromQL query. */
  expr: input(scalarText(z.string().superRefine(rule(queryProblem)))),
  /** Labels to add to the alert or the series, such as a team to route by. Default: none. */
  labels: input(ruleLabels).optional(),
  ...ALERT_FIELDS,
  /** The notification's text. Default: the summary. */
  description: input(ruleTemplate).optional(),
  /** A link to a runbook. Default: NAME.md under alerts.runbookBaseUrl, or else the shipped runbook of that name, if any. */
  runbookUrl: input(ruleTemplate).optional(),
});

type Fields = z.input<typeof ruleFields>;
type OwnAlert = Required<Pick<Fields, "alert">> & Omit<Fields, "alert" | "record">;
type OwnRule = OwnAlert | (Required<Pick<Fields, "record">> & Pick<Fields, "expr" | "labels">);

function kindProblem(fields: Fields): string | undefined {
  if ((fields.alert === undefined) === (fields.record === undefined))
    return "needs exactly one of alert and record. Name an alert with the first, or a series with the second.";
  if (fields.alert !== undefined)
    return ifResolved(fields.labels)?.severity === undefined
      ? undefined
      : "has severity among its labels. Move it beside expr.";
  const stray = Object.keys(fields).find((key) => !["record", "expr", "labels"].includes(key));
  return stray && `has ${stray}, which only an alert takes. Remove it.`;
}

const ownRules = z
  .array(ruleFields.superRefine(rule(kindProblem)))
  .check(
    guardRail(
      onceResolved<z.output<typeof ruleFields>[]>(
        distinct((one) => JSON.stringify([one.alert, one.record, one.severity ?? "warning", one.labels])),
      ),
    ),
  );

export const alertOptions = alertTuning.extend({
  /**
   * Your own alerts and recording rules, evaluated in this order. Default: none.
   * @example [{ alert: "QueueLong", expr: "queue_length > 1000", for: "10m" }]
   */
  rules: (ownRules as z.ZodType<OwnRule[], OwnRule[]>).default([]),
});
export type AlertOptions = z.output<typeof alertOptions>;

export type AlertSite = Pick<Site, "helmValues" | "alerts"> & { alerts: AlertOptions };

export const isOwnAlert = ({ rules }: AlertOptions, name: string): boolean =>
  rules.some((one) => "alert" in one && one.alert === name);
