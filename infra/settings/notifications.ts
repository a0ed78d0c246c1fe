import { z } from "zod";
import { shellQuote } from "../../components/support/escape";
import { SEVERITIES } from "../../components/observability/alerting/rules";
import { type NotificationOptions, WEEKDAYS } from "../../components/observability/notifications/options";
import { notificationProblems } from "../../components/observability/notifications/problems";
import { isSecretPath } from "../../components/observability/notifications/secrets";
import { DAY, toSeconds } from "../../components/support/duration";
import { formatPath, leaves } from "../../components/support/values";
import { duration, flag, scalarText } from "./fields";
import { ENCRYPTED, type Problem } from "./problems";

const KEY = "notifications";

/** Text that ends up in Helm values, where it would be in clear even if the stack file encrypts it. */
const plain = scalarText(
  z
    .string()
    .min(1)
    .refine((text) => text !== ENCRYPTED, "is not kept secret in Alertmanager's configuration."),
);
const names = z.array(plain).min(1);
const label = z.string().regex(/^[a-zA-Z_]\w*$/, 'is not a label\'s name. Use letters, digits and "_".');

const isUrl = (text: string): boolean => /^https?:\/\/\S+$/.test(text) && URL.canParse(text);
const NOT_A_URL = "is not a URL. Write one that starts with https:// or http://.";
const secret = scalarText(z.string().trim().min(1)).describe("A Pulumi secret.");
const secretUrl = secret.refine((text) => text === ENCRYPTED || isUrl(text), NOT_A_URL).describe("A Pulumi secret.");
const address = z.string().regex(/[^\s@]@[^\s@]/, "is not a mail address. Write one such as ops@example.com.");
const webhook = { url: secretUrl, bearerToken: secret.optional().describe("A Pulumi secret. Default: none.") };

const receiver = z.strictObject({
  name: plain.describe("For routes to refer to."),
  severities: z
    .array(z.enum(SEVERITIES))
    .min(1)
    .optional()
    .describe("Default: critical for PagerDuty, and critical and warning for the rest."),
  slack: z
    .strictObject({ webhookUrl: secretUrl, channel: plain.optional().describe("Default: the webhook's own channel.") })
    .optional()
    .describe("A Slack incoming webhook. Default: none."),
  pagerduty: z
    .strictObject({
      routingKey: secret,
      url: z
        .string()
        .refine(isUrl, NOT_A_URL)
        .optional()
        .describe("The Events API's address. Default: PagerDuty's own."),
    })
    .optional()
    .describe("A PagerDuty Events API v2 integration. Default: none."),
  teams: z.strictObject({ webhookUrl: secretUrl }).optional().describe("A Microsoft Teams webhook. Default: none."),
  email: z
    .strictObject({
      to: address.describe("The recipient."),
      from: address.describe("The sender."),
      smarthost: z
        .string()
        .regex(/^[\w.-]+:\d{1,5}$/, "is not host:port. Write one such as smtp.example.com:587.")
        .describe("The SMTP server, as host:port."),
      username: plain.optional().describe("The SMTP user. Default: no authentication."),
      password: secret.optional().describe("A Pulumi secret. Default: none."),
      requireTls: flag.optional().describe("Default: true."),
    })
    .optional()
    .describe("Mail over SMTP. Default: none."),
  webhook: z.strictObject(webhook).optional().describe("Any endpoint that takes Alertmanager's JSON. Default: none."),
});

const route = z.strictObject({
  name: plain.optional().describe("For maintenance windows to refer to. Default: none."),
  team: plain.optional().describe("The alert's team label. Default: any."),
  namespaces: z
    .array(
      scalarText(z.string().regex(/^[a-z0-9*?-]+$/, "is not a namespace. Write a name, or a pattern such as shop-*.")),
    )
    .min(1)
    .optional()
    .describe("The alert's namespace; * and ? are wildcards. Default: any."),
  labels: z.record(label, plain).optional().describe("Other labels, by exact value. Default: any."),
  receivers: names.optional().describe("The default receivers fill in for a missing pager or chat."),
});

/** JavaScript also takes offsets, abbreviations and any case, none of which Alertmanager does. */
function isTimeZone(timeZone: string): boolean {
  if (!/^(UTC|[A-Z][a-z]+(\/[A-Z][\w+-]*)+|US\/[A-Z][\w-]+)$/.test(timeZone)) return false;
  try {
    const known = new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
    return known === timeZone || known.toLowerCase() !== timeZone.toLowerCase();
  } catch {
    return false;
  }
}

const window = z.strictObject({
  name: plain.describe("The window's name."),
  start: plain.describe('"22:00" for a recurring window, or "2027-03-06 22:00" for a single one.'),
  end: plain.describe("In the form of start."),
  weekdays: z.array(z.enum(WEEKDAYS)).min(1).optional().describe("The days on which it starts. Default: every day."),
  timeZone: z
    .string()
    .refine(isTimeZone, "is not a time zone. Write an IANA name, such as Europe/Berlin.")
    .optional()
    .describe("Default: UTC."),
  routes: names.optional().describe("The routes that it mutes. Default: every alert but the Watchdog."),
});

const grouping = z.strictObject({
  by: z.array(label).optional().describe("Default: alertname, namespace and slo."),
  wait: duration.optional().describe("Before a group's first message. Default: 30s."),
  interval: duration.optional().describe("Before a message about a change. Default: 5m."),
  repeat: duration
    .refine((period) => toSeconds(period) <= 5 * DAY, "is longer than Alertmanager remembers. Write 5d or less.")
    .optional()
    .describe("Before a reminder. Default: 4h."),
});

export const notifications = z
  .strictObject({
    receivers: z
      .array(receiver)
      .optional()
      .describe("Each has one of slack, pagerduty, teams, email and webhook. Default: none."),
    defaultReceivers: names.optional().describe("Default: the receivers that no route names."),
    routes: z.array(route).optional().describe("The first that matches takes the alert. Default: none."),
    grouping: grouping.optional().describe("How alerts are gathered into messages. Default: each key's own."),
    maintenance: z.array(window).optional().describe("Times at which nobody is told. Default: none."),
    deadMansSwitch: z
      .strictObject({ ...webhook, interval: duration.optional().describe("Default: 1m.") })
      .optional()
      .describe("Called for as long as alerting works. Default: none."),
  })
  .transform((stated, context) => {
    // That each receiver is of one kind, as the type says, is among the problems looked for.
    const options = stated as NotificationOptions;
    for (const [path, message] of notificationProblems(options))
      context.addIssue({ code: "custom", path: [...path], message });
    return options;
  })
  .describe("Who is told of an alert. Default: nobody.");

/**
 * Secrets that the stack file holds in clear. `plan` sees each encrypted value as such. Pulumi decrypts them all and
 * flags only the whole key, so there a clear one can be told only if none is encrypted.
 */
export function* secretsInClear(stated: unknown, flagged: boolean, stack: string): Generator<Problem> {
  const values = [...leaves(stated, [KEY])];
  if (flagged && !values.some(([, value]) => value === ENCRYPTED)) return;
  for (const [path, value] of values) {
    if (!isSecretPath(path) || value === ENCRYPTED) continue;
    const command = `pulumi config set --stack ${stack} --secret --path ${shellQuote(formatPath(path))}`;
    yield { path, message: `is a secret written in clear. Replace it with a new one by running: ${command}` };
  }
}
