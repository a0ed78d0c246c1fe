import { derive, type MaybeOutput } from "../../support/outputs";
import { quoted, replacing } from "./go-template";
import { linkTemplates } from "./links";
import type { NotificationsSite } from "./options";
import { JSON_TEMPLATES } from "./payload";

/** Chat services cut long messages short, and a long list helps nobody. */
const LISTED = 10;

type Link = "runbook" | "dashboard" | "silence";

/** A call of one of the templates below. */
export const template = (name: "title" | "subject" | "summary" | "text" | "slack" | "teams" | Link): string =>
  `{{ template "stack.${name}" . }}`;

/** The alert that a group's links are for. */
const FIRST = "{{ $first := index (or .Alerts.Firing .Alerts) 0 }}";

/** A link for a whole group. It goes by the labels that all its alerts share, unless they are not even of one rule. */
function groupLink(name: Link): string {
  const labels = "(or (and .CommonLabels.alertname .CommonLabels) $first.Labels)";
  const alert = `dict "Labels" ${labels} "Annotations" $first.Annotations "ExternalURL" .ExternalURL`;
  return `${FIRST}{{ template "stack.alert.${name}" (${alert}) }}`;
}

/** How a destination wants its text. */
interface Markup {
  lineBreak: string;
  link: (title: string, url: string) => string;
  betweenLinks: string;
  /** The steps of a pipeline that escape text. */
  escapes?: string[];
}

const PLAIN: Markup = { lineBreak: "\n", link: (title, url) => `${title}: ${url}`, betweenLinks: "\n" };
const TEAMS: Markup = { lineBreak: "\n\n", link: (title, url) => `[${title}](${url})`, betweenLinks: " | " };
const SLACK: Markup = {
  lineBreak: "\n",
  link: (title, url) => `<${url}|${title}>`,
  betweenLinks: " | ",
  // Slack reads text in angle brackets as a link or a mention.
  escapes: [replacing("&", "&amp;"), replacing("<", "&lt;"), replacing(">", "&gt;")],
};

/** The links come first, where a chat does not fold them away. The firing alerts follow, and then the resolved ones. */
function message({ lineBreak, link, betweenLinks, escapes = [] }: Markup): string {
  const text = (value: string): string => `{{ ${[value, ...escapes].join(" | ")} }}`;
  const links = [
    `${FIRST}{{ $linked := "" }}`,
    '{{ if match "^https?://" $first.Annotations.runbook_url }}{{ $linked = $first.Annotations.runbook_url }}',
    `${link("Runbook", template("runbook"))}${betweenLinks}{{ end }}`,
    link("Dashboard", template("dashboard")),
    `{{ if .Alerts.Firing }}${betweenLinks}${link("Silence", template("silence"))}{{ end }}${lineBreak}\n`,
  ];
  const section = (alerts: string, heading: string): string[] => [
    `{{ range $index, $alert := ${alerts} }}{{ if lt $index ${LISTED} }}`,
    `${heading}: ${text("or $alert.Annotations.summary $alert.Labels.alertname")}${lineBreak}`,
    `{{ with $alert.Annotations.description }}${text(".")}${lineBreak}{{ end }}`,
    `{{ with $alert.Annotations.runbook_url }}{{ if ne . $linked }}Runbook: ${text(".")}${lineBreak}{{ end }}{{ end }}`,
    "\n{{ end }}{{ end }}",
    `{{ if gt (len ${alerts}) ${LISTED} }}These are the first ${LISTED} of {{ len ${alerts} }}.${lineBreak}{{ end }}`,
  ];
  const forwarding = `{{ if .Alerts.Firing }}{{ template "stack.forwarding" (dict "ExternalURL" .ExternalURL "Break" ${quoted(lineBreak)}) }}{{ end }}`;
  return [
    ...links,
    ...section(".Alerts.Firing", "Firing"),
    ...section(".Alerts.Resolved", "Resolved"),
    forwarding,
  ].join("");
}

/** Sets `$title`. The environment is written in, as alerts from other senders may lack the label. */
function titleOf(environment: string, { hub, spoke }: NotificationsSite): string {
  const add = (form: string, value: string): string =>
    `{{ with ${value} }}{{ $title = printf "%s${form}" $title . }}{{ end }}`;
  // A hub's alerts on logs have the environment of the cluster that wrote them.
  const origin = hub ? `or .CommonLabels.env ${quoted(environment)}` : quoted(environment);
  return [
    '{{ $title := printf "[%s" (toUpper .Status) }}',
    `{{ if gt (len .Alerts.Firing) 1 }}${add(":%d", "len .Alerts.Firing")}{{ end }}`,
    add("] %s", origin),
    (hub ?? spoke) ? add(" on %s", ".CommonLabels.cluster") : "",
    add(": %s", 'or .CommonLabels.alertname "several alerts"'),
    add(" for %s", ".CommonLabels.slo"),
    add(" in %s", ".CommonLabels.namespace"),
    add(" (%s)", ".CommonLabels.severity"),
  ].join("");
}

/** Alertmanager's template file. */
export function templateFile(site: NotificationsSite): MaybeOutput<string> {
  return derive({ environment: site.environment, links: linkTemplates(site) }, ({ environment, links }) => {
    const title = titleOf(environment, site);
    const templates = {
      title: `${title}{{ $title }}`,
      // SNS refuses the whole message if its subject has a control character, or 100 characters.
      subject: `${title}{{ $title | ${replacing("[^ -~]", "?")} | printf "%.99s" }}`,
      summary: "{{ with .CommonAnnotations.summary }}: {{ . }}{{ end }}",
      text: message(PLAIN),
      slack: message(SLACK),
      teams: message(TEAMS),
      runbook: groupLink("runbook"),
      dashboard: groupLink("dashboard"),
      silence: groupLink("silence"),
      ...links,
      ...JSON_TEMPLATES,
    };
    return Object.entries(templates)
      .map(([name, body]) => `{{ define "stack.${name}" }}${body}{{ end }}\n`)
      .join("");
  });
}
