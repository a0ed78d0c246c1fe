// The templates that write a notification's links. Each takes an alert, and what it writes needs no escaping anywhere.
import { escapeRegex } from "../../../lib/escape";
import { ALERTMANAGER, GRAFANA_SERVICE, OPERATOR_RELEASE } from "../../contracts/addresses";
import { urlOf } from "../../contracts/connection";
import { clusterName } from "../../contracts/fleet";
import { grafanaAddress, hasGrafanaAddress } from "../../contracts/grafana-address";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { derive, inputAt, type MaybeOutput } from "../../support/outputs";
import { type Destination, destinations } from "./dashboards";
import { firstOf, matching, quoted, replacing } from "./go-template";
import type { NotificationsSite } from "./options";

const FORWARDED_ALERTMANAGER = urlOf({ address: `localhost:${ALERTMANAGER.port}`, transport: "http" });
const IS_FORWARDED = `eq $.ExternalURL ${quoted(FORWARDED_ALERTMANAGER)}`;

/** The name that the chart gives its data source. Grafana's pages on alerts go by name. */
const DATA_SOURCE = "Alertmanager";

const chartValue = ({ helmValues }: NotificationsSite, ...path: string[]): unknown =>
  inputAt(helmValues, [OPERATOR_RELEASE, ...path]);

/** Alertmanager's own address, in place of the chart's name inside the cluster. The chart knows that of an Ingress or a route. */
export function externalUrl(site: NotificationsSite): MaybeOutput<string> {
  const exposed = [["ingress"], ["route", "main"]].map((path) => chartValue(site, "alertmanager", ...path, "enabled"));
  return derive(exposed, (known) => (known.some(Boolean) ? "" : FORWARDED_ALERTMANAGER));
}

/** Alertmanager's own page would not read a + as a space. */
const ENCODED = `urlquery | ${replacing("[+]", "%20")}`;

/** Encodes what would end a link in Slack, Markdown, JSON or plain text, and drops what cannot be printed. */
const TIDIED = [
  "trimSpace",
  ...[...' "<>|()\\'].map((one) => replacing(escapeRegex(one), `%${one.charCodeAt(0).toString(16).toUpperCase()}`)),
  replacing("\\pC", ""),
].join(" | ");

/** An annotation may hold a path in the repository, which is no link. */
const RUNBOOK = `{{ $url := .Annotations.runbook_url | ${TIDIED} }}{{ if match "^https?://" $url }}{{ $url }}{{ end }}`;

/** A series of kube-state-metrics or the kubelet that names no pod or service is given those of its exporter. */
const OWN_LABELS = [
  "{{- $labels := .Labels }}",
  '{{- range stringSlice "pod" "service" }}',
  `{{- if match "^${OPERATOR_RELEASE}-" (index $labels .) }}{{ $labels = $labels.Remove (stringSlice .) }}{{ end }}`,
  "{{- end }}",
].join("\n");

function dashboardLink(grafana: string, choices: Destination[], cluster: string | undefined): string {
  const choose = ({ uid, variables = {} }: Destination): string =>
    [
      `{{ $uid = ${quoted(uid)} }}`,
      ...Object.entries(variables).map(
        ([name, label]) => `{{ $chosen = append $chosen (list "${name}" $labels.${label}) }}`,
      ),
    ].join("");
  return [
    `{{- $url := .Annotations.dashboard_url | ${TIDIED} }}`,
    '{{- if match "^https?://" $url }}{{ $url }}',
    `{{- else if match "^/" $url }}${grafana}{{ slice $url 1 }}`,
    "{{- else }}",
    OWN_LABELS,
    `{{- $uid := "" }}{{ $chosen := list${cluster ? ` (list "cluster" ${cluster})` : ""} }}`,
    firstOf(choices.map((one) => [matching(Object.entries(one.when)), choose(one)])),
    `{{- $joint := "?" }}${grafana}d/{{ $uid }}`,
    `{{- range $chosen }}{{ if index . 1 }}{{ $joint }}var-{{ index . 0 }}={{ index . 1 | ${ENCODED} }}{{ $joint = "&" }}{{ end }}{{ end }}`,
    "{{- end }}",
  ].join("\n");
}

/** Grafana takes a value unquoted and trims it, and would read a leading ~ as part of the operator. Such a value goes as a pattern. */
function silenceInGrafana(grafana: string): string {
  const asPattern = `printf "~(?:%s)" (.Value | ${replacing("[\\\\.+*?()|[\\]{}^$]", "\\$0")} | ${replacing("\\n", "\\n")})`;
  return [
    `${grafana}alerting/silence/new?alertmanager=${DATA_SOURCE}`,
    "{{- range .Labels.SortedPairs }}{{ $value := .Value }}",
    `{{- if match ${quoted("^[~\\s]|\\s$|\\n")} $value }}{{ $value = ${asPattern} }}{{ end -}}`,
    `&matcher={{ printf "%s=%s" .Name $value | ${ENCODED} }}`,
    "{{- end }}",
  ].join("\n");
}

/** The hub's Grafana has no way to a spoke's Alertmanager, so a spoke offers that program's own form. */
const SILENCE_IN_ALERTMANAGER = [
  '{{- $filter := "" }}{{ range .Labels.SortedPairs }}{{ $filter = printf "%s,%s=%s" $filter .Name (toJson .Value) }}{{ end }}',
  `{{- .ExternalURL }}/#/silences/new?filter={{ printf "{%s}" (slice $filter 1) | ${ENCODED} }}`,
].join("\n");

const portForward = (service: string, ports: string): string =>
  `kubectl --namespace ${MONITORING_NAMESPACE} port-forward service/${service} ${ports}`;

/** Lines that say how to open the links to localhost. */
function forwardingAdvice(site: NotificationsSite): string {
  const toGrafana = portForward(GRAFANA_SERVICE.name, `3000:${GRAFANA_SERVICE.port}`);
  const toAlertmanager = portForward(`${OPERATOR_RELEASE}-alertmanager`, String(ALERTMANAGER.port));
  return [
    hasGrafanaAddress(site) ? "" : `To open Grafana, run${site.spoke ? " on the hub" : ""}: ${toGrafana}{{ $.Break }}`,
    site.spoke
      ? `{{ if ${IS_FORWARDED} }}To open the silence, run on this cluster: ${toAlertmanager}{{ $.Break }}{{ end }}`
      : "",
  ].join("");
}

/** By name. Beside an alert's `Labels` and `Annotations`, they read Alertmanager's `ExternalURL`. */
export function linkTemplates(site: NotificationsSite): Record<string, MaybeOutput<string>> {
  const grafana = grafanaAddress(site);
  const hasUpstream = derive(chartValue(site, "grafana", "defaultDashboardsEnabled"), (value) => value !== false);
  // A hub also alerts on its spokes. A spoke's alert keeps a `cluster` that its series had, which the hub renames.
  const cluster = derive(
    clusterName(site),
    (name) => name && (site.hub ? `(or $labels.cluster ${quoted(name)})` : quoted(name)),
  );
  return {
    "alert.runbook": RUNBOOK,
    "alert.dashboard": derive({ grafana, hasUpstream, cluster }, (known) =>
      dashboardLink(known.grafana, destinations(site, known.hasUpstream), known.cluster),
    ),
    "alert.silence": site.spoke ? SILENCE_IN_ALERTMANAGER : derive(grafana, silenceInGrafana),
    home: derive(grafana, (known) => `{{ if ${IS_FORWARDED} }}${known}{{ else }}{{ .ExternalURL }}{{ end }}`),
    forwarding: forwardingAdvice(site),
  };
}
