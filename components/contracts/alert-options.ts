import { z } from "zod";
import { flag, numeric, scalarText, wait } from "../../lib/options/fields";
import { LABEL_NAME, METRIC_NAME } from "../../lib/options/names";
import { guardRail, rule } from "../../lib/options/rules";
import { templateProblem } from "../../lib/queries/templates";

export const SEVERITIES = ["critical", "warning", "info"] as const;

/** `critical` pages, `warning` goes to chat or mail, and `info` interrupts nobody. */
export type Severity = (typeof SEVERITIES)[number];

const override = z.strictObject({
  /** false removes the alert. Default: true. */
  enabled: flag.optional(),
  /** In the unit of the alert's own threshold. Default: the alert's own. */
  threshold: numeric(z.number().min(0)).optional(),
  /** How long the condition must hold. Default: the alert's own. */
  for: wait.optional(),
  /** critical pages, warning goes to chat or mail, info to nobody. Default: the alert's own. */
  severity: z.enum(SEVERITIES).optional(),
});
export type AlertOverride = z.input<typeof override>;

const folderUrl = z.regex(
  /^https?:\/\/[^\s/?#{}][^\s?#{}]*$/,
  "is not a folder's URL. Write one such as https://example.com/runbooks.",
);

/** What a stack changes about alerts that it did not write. */
export const alertTuning = z.strictObject({
  /**
   * Changes to alerts, by name. Default: none.
   * @example { KubePodCrashLooping: { for: "5m", severity: "critical" } }
   */
  overrides: z.record(z.string(), override).optional(),
  /** Where docs/runbooks is published. Default: links are paths in the project. */
  runbookBaseUrl: z.string().check(guardRail(folderUrl)).optional(),
});
export type AlertTuning = z.input<typeof alertTuning>;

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
  /** How long the query must hold. Default: it fires at once. */
  for: wait.optional(),
  /** Who is told. Default: warning. */
  severity: z.enum(SEVERITIES).optional(),
  /**
   * The notification's title. Default: the name.
   * @example "Payments fail in {{ $labels.namespace }}"
   */
  summary: ruleTemplate.optional(),
};
