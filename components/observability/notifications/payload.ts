// Alertmanager's JSON, written again so that it carries links. Its own has a generatorURL inside the cluster.
import { firstOf, matching, quoted, replacing } from "./go-template";
import type { RouteKey } from "./routes";

/** Alertmanager reads the finished text as YAML, which refuses a few characters that JSON leaves bare. */
const json = (value: string): string =>
  `{{ toJson ${value} | ${replacing("[\\x7f-\\x9f\\x{feff}\\x{fffe}\\x{ffff}]", "\\ufffd")} }}`;

function object(fields: Record<string, string>, before = ""): string {
  const members = Object.entries(fields).map(([name, value]) => `"${name}": ${value}`);
  return `{ ${before}${members.join(",\n")} }`;
}

/** A map of annotations, with those that the templates of this prefix write. */
function withLinks(annotations: string, prefix: string, subject: string): string {
  const others = `${annotations}.Remove (stringSlice "dashboard_url" "silence_url")`;
  const link = (name: string): string => `"{{ template "${prefix}.${name}" ${subject} }}"`;
  return object(
    { dashboard_url: link("dashboard"), silence_url: link("silence") },
    `{{ range $name, $text := ${others} }}${json("$name")}: ${json("$text")}, {{ end }}`,
  );
}

const ALERT = object({
  status: json(".Status"),
  labels: json(".Labels"),
  annotations: withLinks(".Annotations", "stack.alert", "$alert"),
  startsAt: json(".StartsAt"),
  endsAt: json(".EndsAt"),
  generatorURL: '"{{ template "stack.alert.dashboard" $alert }}"',
  fingerprint: json(".Fingerprint"),
});

/** A call of the template that lists some of a group's alerts, such as `.Alerts.Firing`. */
export const alertsAsJson = (alerts: string): string =>
  `{{ template "stack.alerts" (dict "Alerts" ${alerts} "ExternalURL" .ExternalURL) }}`;

const ALERTS = [
  "[{{ range $index, $_ := .Alerts }}{{ if $index }}, {{ end }}",
  '{{ $alert := dict "Labels" .Labels "Annotations" .Annotations "ExternalURL" $.ExternalURL }}',
  `${ALERT}{{ end }}]`,
].join("");

const MESSAGE = object({
  version: '"4"',
  groupKey: json('(printf "%s:{%s}" $.Route (reReplaceAll "^, " "" $group))'),
  truncatedAlerts: "0",
  receiver: json(".Receiver"),
  status: json(".Status"),
  notification_reason: json(".NotificationReason"),
  alerts: alertsAsJson(".Alerts"),
  groupLabels: json(".GroupLabels"),
  commonLabels: json(".CommonLabels"),
  commonAnnotations: withLinks(".CommonAnnotations", "stack", "$.Data"),
  routeLabels: json(".RouteLabels"),
  externalURL: '"{{ template "stack.home" . }}"',
});

const WEBHOOK = [
  '{{- with .Data }}{{ $group := "" }}',
  '{{- range $name, $value := .GroupLabels }}{{ $group = printf "%s, %s=%q" $group $name $value }}{{ end -}}',
  `${MESSAGE}{{ end }}`,
].join("\n");

/** By name. */
export const JSON_TEMPLATES = { alerts: ALERTS, webhook: WEBHOOK };

/** A webhook's `payload`. Services tell incidents apart by `groupKey`, which no template is given, so its route is found again. */
export function webhookPayload(ways: RouteKey[]): string {
  return [
    '{{- $labels := (index .Alerts 0).Labels }}{{ $route := "{}" }}',
    firstOf(ways.map(({ when, key }) => [matching(when), `{{ $route = ${quoted(key)} }}`])),
    '{{- template "stack.webhook" (dict "Data" . "Route" $route) }}',
  ].join("\n");
}
