import type { Values } from "../../../lib/values";
import { deriveFrom } from "../../support/outputs";
import { type NotificationsSite, ROUTING_OPTIONS } from "./options";
import { alertsAsJson, webhookPayload } from "./payload";
import type { Receiver } from "./receiver-options";
import { routeKeys } from "./routes";
import { secretFile } from "./secrets";
import { regionOf } from "./sns";
import { template } from "./templates";

const SLACK_COLOR =
  '{{ if eq .Status "resolved" }}good{{ else if eq .CommonLabels.severity "warning" "info" }}warning{{ else }}danger{{ end }}';

/** PagerDuty refuses a severity that it does not know. */
const PAGERDUTY_SEVERITY =
  '{{ if eq .CommonLabels.severity "warning" "info" }}{{ .CommonLabels.severity }}{{ else }}critical{{ end }}';

export function webhookConfig(name: string, { url, bearerToken }: NonNullable<Receiver["webhook"]>): Values {
  return {
    url_file: secretFile(name, "url", url),
    ...(bearerToken && {
      http_config: { authorization: { credentials_file: secretFile(name, "bearerToken", bearerToken) } },
    }),
  };
}

function integration(
  { name, slack, pagerduty, teams, email, sns, webhook }: Receiver,
  { environment, notifications }: NotificationsSite,
): [string, Values] {
  const title = template("title");
  if (slack) {
    return [
      "slack_configs",
      {
        api_url_file: secretFile(name, "webhookUrl", slack.webhookUrl),
        ...(slack.channel && { channel: slack.channel }),
        title,
        title_link: template("dashboard"),
        fallback: title,
        text: template("slack"),
        color: SLACK_COLOR,
      },
    ];
  }
  if (pagerduty) {
    return [
      "pagerduty_configs",
      {
        routing_key_file: secretFile(name, "routingKey", pagerduty.routingKey),
        ...(pagerduty.url && { url: pagerduty.url }),
        description: title + template("summary"),
        severity: PAGERDUTY_SEVERITY,
        source: environment,
        client: "Grafana",
        client_url: template("dashboard"),
        details: {
          alerts: template("text"),
          firing: alertsAsJson(".Alerts.Firing"),
          resolved: alertsAsJson(".Alerts.Resolved"),
        },
        links: [
          { href: template("runbook"), text: "Runbook" },
          { href: template("dashboard"), text: "Dashboard" },
          { href: template("silence"), text: "Silence" },
        ],
      },
    ];
  }
  if (teams)
    return [
      "msteamsv2_configs",
      { webhook_url_file: secretFile(name, "webhookUrl", teams.webhookUrl), title, text: template("teams") },
    ];
  if (email) {
    return [
      "email_configs",
      {
        to: email.to,
        from: email.from,
        smarthost: email.smarthost,
        require_tls: email.requireTls,
        ...(email.username && { auth_username: email.username }),
        ...(email.password && { auth_password_file: secretFile(name, "password", email.password) }),
        headers: { Subject: title },
        text: template("text"),
        // Otherwise mail programs show Alertmanager's default HTML in place of the text.
        html: "",
      },
    ];
  }
  if (sns) {
    return [
      "sns_configs",
      {
        topic_arn: sns.topicArn,
        sigv4: { region: regionOf(sns) },
        subject: template("subject"),
        // Not every kind of subscription is given the subject.
        message: `${title}\n\n${template("text")}`,
        // For a subscription's filter. SNS refuses an empty value.
        attributes: { status: "{{ .Status }}", severity: '{{ or .CommonLabels.severity "unknown" }}' },
      },
    ];
  }
  const payload = deriveFrom(notifications, ROUTING_OPTIONS, (known) => webhookPayload(routeKeys(known, name)));
  return ["webhook_configs", { ...webhookConfig(name, webhook), payload }];
}

/** An entry of Alertmanager's `receivers`. */
export function receiverConfig(receiver: Receiver, site: NotificationsSite): Values {
  const [key, config] = integration(receiver, site);
  return { name: receiver.name, [key]: [{ ...config, send_resolved: true }] };
}
