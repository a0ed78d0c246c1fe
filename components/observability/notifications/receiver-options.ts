import { z } from "zod";
import { flag, scalarText } from "../../../lib/options/fields";
import { ENCRYPTED } from "../../../lib/options/problems";
import { guardRail, oneOf } from "../../../lib/options/rules";
import { KEY_FIELDS } from "../../aws/account";
import { usualForm } from "../../aws/names";
import { SEVERITIES } from "../../contracts/alert-options";
import { credentialOf } from "../../contracts/secret-refs";
import { input } from "../../support/args";

/** The chart's own name for the receiver that tells nobody. */
export const NOBODY = "null";
/** The name of the Watchdog's receiver. */
export const DEAD_MANS_SWITCH = "dead-mans-switch";

/** Text that ends up in Helm values, where it would be in clear even if the stack file encrypts it. */
export const plain = scalarText(
  z
    .string()
    .min(1)
    .refine(
      (text) => text !== ENCRYPTED,
      "is not kept secret in Alertmanager's configuration. Write it as plain text.",
    ),
);

/** The name of a receiver, a route or a window. */
export const plainName = plain
  .refine(
    (name) => /^[a-z0-9][a-z0-9-]{0,62}$/.test(name) || name === ENCRYPTED,
    'is not a plain name. Use up to 63 lower-case letters, digits and "-".',
  )
  .refine((name) => name !== NOBODY && name !== DEAD_MANS_SWITCH, "is reserved. Choose another name.");

export const someOf = <T extends z.ZodType>(item: T): z.ZodArray<T> => z.array(item).check(guardRail(z.minLength(1)));

const isUrl = (text: string): boolean => /^https?:\/\/\S+$/.test(text) && URL.canParse(text);
const NOT_A_URL = "is not a URL. Write one that starts with https:// or http://.";
const secretText = scalarText(z.string().trim().min(1));
/** Alertmanager reads it as a file, from the stack's Secret or from the user's. */
const secret = credentialOf(secretText);
const secretUrl = credentialOf(secretText.refine((text) => text === ENCRYPTED || isUrl(text), NOT_A_URL));
const address = input(
  z.string().check(guardRail(z.regex(/[^\s@]@[^\s@]/, "is not a mail address. Write one such as ops@example.com."))),
);

export const webhook = z.strictObject({
  /** The URL to post to, as a Pulumi secret or { secret, key }. */
  url: secretUrl,
  /** A token for the Authorization header, as a Pulumi secret or { secret, key }. Default: none. */
  bearerToken: secret.optional(),
});

const chat = z.strictObject({
  /** The webhook's URL, as a Pulumi secret or { secret, key }. */
  webhookUrl: secretUrl,
});

const slack = chat.extend({
  /** The channel to post in. Only Slack's legacy webhooks obey it. Default: the webhook's own channel. */
  channel: input(plain).optional(),
});

const pagerduty = z.strictObject({
  /** The integration's routing key, as a Pulumi secret or { secret, key }. */
  routingKey: secret,
  /** The address of the Events API. Set it for the EU service region. Default: PagerDuty's standard address. */
  url: input(z.string().refine(isUrl, NOT_A_URL)).optional(),
});

const email = z
  .strictObject({
    /** The recipient. */
    to: address,
    /** The sender. */
    from: address,
    /** The SMTP server, as host:port. */
    smarthost: input(
      z.string().regex(/^[\w.-]+:\d{1,5}$/, "is not host:port. Write one such as smtp.example.com:587."),
    ),
    /** The SMTP user. Default: no authentication. */
    username: input(plain).optional(),
    /** The SMTP user's password, as a Pulumi secret or { secret, key }. Required with username. Default: none. */
    password: secret.optional(),
    /** Whether the server must offer STARTTLS. Default: true. */
    requireTls: input(flag).default(true),
  })
  .refine(({ username, password }) => !username === !password, "needs both username and password, or neither.");

const topicArn = usualForm(
  /^arn:aws[a-z-]*:sns:[a-z]+(-[a-z]+)+-\d+:\d{12}:[\w-]{1,256}(\.fifo)?$/,
  "is not an SNS topic's ARN. List them with: aws sns list-topics",
).refine(
  // Alertmanager gives all the messages of a group one deduplication id.
  (arn) => !arn.endsWith(".fifo"),
  "is a FIFO topic, which would drop any news of an alert that follows within five minutes. Use a standard topic.",
);

const sns = z.strictObject({
  /** The ARN of a standard topic, in any region. In another account, the topic's policy must admit this one. */
  topicArn: input(topicArn),
  /** The ARN of the KMS key that encrypts the topic, if that is a key of your own. Default: none. */
  kmsKeyArn: KEY_FIELDS.kmsKeyArn,
});
export type Topic = z.output<typeof sns>;

export const receiver = oneOf(
  z.strictObject({
    /** The name by which routes and defaultReceivers refer to this receiver. */
    name: plainName,
    /**
     * The severities that this receiver gets, such as [critical] for a webhook that pages. Default: critical for
     * PagerDuty, and critical and warning for the other kinds.
     */
    severities: someOf(z.enum(SEVERITIES)).optional(),
    /** A Slack incoming webhook. Default: none. */
    slack: slack.optional(),
    /** A PagerDuty Events API v2 integration. Default: none. */
    pagerduty: pagerduty.optional(),
    /** A Microsoft Teams Workflows webhook. Default: none. */
    teams: chat.optional(),
    /** Mail over SMTP. Default: none. */
    email: email.optional(),
    /** Any endpoint that takes Alertmanager's JSON. Default: none. */
    webhook: webhook.optional(),
    /** An Amazon SNS topic. It needs EKS, where the stack gives Alertmanager a role that may publish to it. Default: none. */
    sns: sns.optional(),
  }),
  ["slack", "pagerduty", "teams", "email", "webhook", "sns"],
  "Make a receiver for each destination.",
);
export type Receiver = z.output<typeof receiver>;
