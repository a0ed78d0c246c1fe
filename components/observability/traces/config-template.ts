const section = (name: string, key = name): string => `${name}:\n  {{- toYaml .Values.tempo.${key} | nindent 2 }}`;

/**
 * Stands in place of the `tempo` chart's template, which has no key for `retry_after_on_resource_exhausted`. Without
 * that, Tempo 2 refuses spans over its rate limit with a status that the gateway takes as final, and drops them.
 * It reads the chart's own keys, and a chart test holds it to the same result in everything else.
 */
export const TEMPO_CONFIG_TEMPLATE = `distributor:
  retry_after_on_resource_exhausted: 5s
  receivers: {{ toJson .Values.tempo.receivers }}
${["server", "ingester", "storage", "querier", "overrides"].map((name) => section(name)).join("\n")}
${section("query_frontend", "queryFrontend")}
compactor:
  compaction:
    block_retention: {{ .Values.tempo.retention }}
multitenancy_enabled: {{ .Values.tempo.multitenancyEnabled }}
stream_over_http_enabled: {{ .Values.tempo.streamOverHttpEnabled }}
usage_report:
  reporting_enabled: {{ .Values.tempo.reportingEnabled }}
memberlist:
  cluster_label: {{ printf "%s.%s" .Release.Name .Release.Namespace }}
{{- $generator := .Values.tempo.metricsGenerator }}
{{- if $generator.enabled }}
metrics_generator:
  {{- range $key, $value := pick $generator "processor" "registry" "traces_storage" }}
  {{- if $value }}
  {{ $key }}: {{ toJson $value }}
  {{- end }}
  {{- end }}
  storage:
    path: {{ quote $generator.storage.path }}
    remote_write: {{ $generator.storage.remote_write | default (list (dict "url" $generator.remoteWriteUrl)) | toJson }}
{{- end }}
`;
