import { z } from "zod";
import { flag, numeric, scalarText, wait } from "../../lib/options/fields";
import { LABEL_NAME, METRIC_NAME } from "../../lib/options/names";
import { guardRail, rule } from "../../lib/options/rules";
import { templateProblem } from "../../lib/queries/templates";
import { input } from "../support/args";

export const SEVERITIES = ["critical", "warning", "info"] as const;

/** `critical` pages, `warning` goes to chat or mail, and `info` interrupts nobody. */
export type Severity = (typeof SEVERITIES)[number];

const override = z.strictObject({
  /** Set it to false to remove the alert. Default: true. */
  enabled: flag.optional(),
  /** The value at which the alert fires, in the unit of its shipped threshold. Default: unchanged. */
  threshold: input(numeric(z.number().min(0))).optional(),
  /** How long the condition must hold before the alert fires. With 0 it fires at once. Default: unchanged. */
  for: input(wait).optional(),
  /** The alert's severity, which decides who is notified. Default: unchanged. */
  severity: input(z.enum(SEVERITIES)).optional(),
});
export type AlertOverride = z.input<typeof override>;

const FOLDER_URL = /^https?:\/\/[^\s/?#{}][^\s?#{}]*$/;

const folderUrl = z.regex(FOLDER_URL, "is not a folder's URL. Write one such as https://example.com/runbooks.");

/** What a stack changes about alerts that it did not write. */
export const alertTuning = z.strictObject({
  /**
   * Changes to alerts, by the alert's name. Where several rules share a name, for and severity change them all.
   * Default: none.
   * @example { KubePodCrashLooping: { for: "5m", severity: "critical" } }
   */
  overrides: z.record(z.string(), override).optional(),
  /**
   * The URL of a folder where you publish runbooks. Each alert that has one of ours, and each of your rules with no
   * runbookUrl, then links to NAME.md in it. Default: none, so ours open in Grafana.
   */
  runbookBaseUrl: input(z.string().check(guardRail(folderUrl))).optional(),
});
export type AlertTuning = z.input<typeof alertTuning>;

/** With what a stack knows by itself, and a component outside it must be told. */
export const stackTuning = alertTuning.extend({
  /**
   * The address of the Grafana in which the runbooks open. Default: http://localhost:3000, as through a port-forward.
   * @example "https://grafana.example.com"
   */
  grafanaUrl: input(
    z.string().regex(FOLDER_URL, "is not Grafana's address. Write one such as https://grafana.example.com."),
  ).optional(),
});
export type StackTuning = z.input<typeof stackTuning>;

function labelsProblem(labels: Record<string, string>): string | undefined {
  const invalid = Object.keys(labels).find((name) => !LABEL_NAME.test(name));
  return invalid === undefined
    ? undefined
    : `has "${invalid}", which is not a label name. Use letters, digits and "_".`;
}

export const ruleName = z.string().regex(METRIC_NAME, 'is not a rule name. Use letters, digits, "_" and ":".');
export const ruleTemplate = z.string().superRefine(rule((text) => templateProblem(text)));
export const ruleLabels = z.record(z.string(), scalarText(ruleTemplate)).superRefine(rule(labelsProblem));

/** What a user's alert takes, in Prometheus and in Loki alike. */
export const ALERT_FIELDS = {
  /** How long the query must keep returning a result before the alert fires. Default: it fires at once. */
  for: input(wait).optional(),
  /** The alert's severity, which decides who is notified. Default: warning. */
  severity: input(z.enum(SEVERITIES)).optional(),
  /**
   * A one-line summary for the notification. Default: the alert's name.
   * @example "Payments fail in {{ $labels.namespace }}"
   */
  summary: input(ruleTemplate).optional(),
};
