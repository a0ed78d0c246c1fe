import { z } from "zod";
import { DEFAULT_TENANT } from "../../components/observability/logs/addresses";
import type { LogTenant, LokiOptions } from "../../components/observability/logs/options";
import { ruleQueryProblem, selectorProblem, templateProblem } from "../../components/observability/logs/problems";
import { tenantNames, tenantOfNamespace } from "../../components/observability/logs/tenants";
import { LOGS_MODES } from "../../components/sizes";
import { DAY, toSeconds } from "../../components/support/duration";
import { count, distinct, duration, rule, scalarText, unlessZero } from "./fields";

const period = duration.refine((kept) => toSeconds(kept) >= DAY, "is shorter than Loki's minimum. Write 1d or more.");

const limits = z.strictObject({
  ingestionRateMiB: count(1, 10_000).optional().describe("MiB a second that a tenant may send. Default: by size."),
  streamRateMiB: count(1, 1000).optional().describe("MiB a second of one stream. Default: by size."),
  maxStreams: count(1, 10_000_000).optional().describe("Streams that a tenant may write to at once. Default: by size."),
  maxQuerySeries: count(1, 1_000_000).optional().describe("Series that a metric query may return. Default: by size."),
  maxQueryLines: count(1, 1_000_000).optional().describe("Lines that a log query may return. Default: by size."),
  queryParallelism: count(1, 2048).optional().describe("Pieces of one query that run at once. Default: by size."),
});

const retentionRules = z
  .array(
    z.strictObject({
      selector: z
        .string({ error: `is not text. Put the selector in quotes, as in '{namespace="audit"}'.` })
        .superRefine(rule(selectorProblem))
        .describe("A stream selector on index labels."),
      period: period.describe("At least 1d."),
    }),
  )
  .superRefine(distinct(({ selector }) => selector, "selector"));

const tenant = z.strictObject({
  name: scalarText(
    z
      .string()
      .regex(/^[a-z0-9]([a-z0-9-]{0,28}[a-z0-9])?$/, 'is not a tenant name. Use up to 30 of a-z, 0-9 and an inner "-".')
      .refine((name) => name !== DEFAULT_TENANT, "is the tenant of every namespace not listed. Choose another name.")
      .refine((name) => name !== "index", "is the folder of Loki's index in the bucket. Choose another name."),
  ).describe("Stored logs stay under the name they were written with."),
  namespaces: z
    .array(scalarText(z.string().regex(/^[a-z0-9*?-]{1,63}$/, 'is not a namespace. Use a-z, 0-9, "-", "*" and "?".')))
    .min(1, "is empty. List a namespace, or remove the tenant.")
    .describe("Names, with * and ? as wildcards."),
  retention: period.optional().describe("Default: retention.logs."),
  retentionRules: retentionRules.optional().describe("Tried before logs.retentionRules. Default: none."),
  limits: limits.optional().describe("Default: logs.limits."),
});

/** Refuses a pattern that earlier tenants leave nothing to match. */
function reachable(tenants: LogTenant[], context: z.RefinementCtx): void {
  for (const [index, { namespaces }] of tenants.entries())
    for (const [position, pattern] of namespaces.entries()) {
      // No run of "?" is this long, so only an earlier "*" covers a "*".
      const owner = tenantOfNamespace(
        { logs: { tenants: tenants.slice(0, index) } },
        pattern.replaceAll("*", "_".repeat(64)),
      );
      if (owner === DEFAULT_TENANT) continue;
      const message = `already goes to the tenant ${owner}, as the first match wins. Remove it, or list this tenant first.`;
      context.addIssue({ code: "custom", path: [index, "namespaces", position], message });
    }
}

const template = z.string().superRefine(rule(templateProblem));

function labelsProblem(labels: Record<string, string>): string | undefined {
  const invalid = Object.keys(labels).find((name) => !/^(?!__)[A-Za-z_]\w*$/.test(name));
  if (invalid !== undefined) return `has "${invalid}", which is not a label name. Use letters, digits and "_".`;
  return "tenant" in labels ? 'has "tenant", which every rule gets by itself. Remove it.' : undefined;
}

const RULE_FIELDS = {
  name: z
    .string()
    .regex(/^[A-Za-z_:][\w:]*$/, 'is not a rule name. Use letters, digits, "_" and ":".')
    .describe("The alert's name, or that of the recorded series."),
  expr: z.string().superRefine(rule(ruleQueryProblem)).describe("A LogQL metric query."),
  labels: z
    .record(z.string(), scalarText(template))
    .superRefine(rule(labelsProblem))
    .optional()
    .describe("Labels to add. Default: none."),
  tenant: scalarText(z.string())
    .optional()
    .describe('Default: the tenant of the namespace="…" in the query, or else every tenant.'),
};

const alert = z.strictObject({
  ...RULE_FIELDS,
  for: z
    .preprocess(unlessZero, duration.optional())
    .optional()
    .describe("How long the query must hold. Default: it fires at once."),
  severity: z.enum(["critical", "warning", "info"]).optional().describe("Default: warning."),
  summary: template.optional().describe("Default: the name."),
  description: template.optional().describe("The notification's text. Default: none."),
  runbookUrl: template.optional().describe("A link to a runbook. Default: none."),
});

export const LOKI_FIELDS = {
  mode: z
    .enum(LOGS_MODES)
    .optional()
    .describe("How Loki is deployed. Default: distributed for size large, else monolithic."),
  limits: limits.optional().describe("What each tenant may send and ask. Default: those of the size."),
  tenants: z
    .array(tenant)
    .superRefine(distinct(({ name }) => name, "name"))
    .superRefine(reachable)
    .optional()
    .describe(
      "A namespace goes to the first tenant that matches it, or else to the tenant named default. Default: none.",
    ),
  retentionRules: retentionRules
    .optional()
    .describe("Periods by stream selector. The first match wins. Default: none."),
  alerts: z
    .array(alert)
    .superRefine(distinct((one) => JSON.stringify([one.name, one.tenant, one.severity, one.labels]), "name"))
    .optional()
    .describe("LogQL alerts. One with the name of a shipped alert replaces it. Default: none."),
  recordingRules: z
    .array(z.strictObject(RULE_FIELDS))
    .superRefine(distinct((one) => JSON.stringify([one.name, one.tenant, one.labels]), "name"))
    .optional()
    .describe("LogQL queries whose series are written to Prometheus. Default: none."),
};

/** Refuses a rule for a tenant that does not exist. */
export function knownTenants(logs: LokiOptions, context: z.RefinementCtx): void {
  const names = tenantNames({ logs });
  for (const key of ["alerts", "recordingRules"] as const)
    for (const [index, { tenant: name }] of (logs[key] ?? []).entries()) {
      if (name === undefined || names.includes(name)) continue;
      const message = `is not a tenant. Write one of ${names.join(", ")}, or add it to logs.tenants.`;
      context.addIssue({ code: "custom", path: [key, index, "tenant"], message });
    }
}
