/** The `app` and `service_name` of Kubernetes events in Loki. */
export const EVENTS_APP = "kubernetes-events";

/** In the monitoring namespace. The gateway pod that holds it reads the events. */
export const EVENTS_LEASE = "otel-gateway-events";

/** LogQL for the events of some namespaces, as lines to read. `filter` can use the fields of an event's JSON. */
export const eventLines = (inNamespaces: string, filter = ""): string =>
  `{app="${EVENTS_APP}", ${inNamespaces}} | json${filter} | line_format \`{{.reason}} {{.kind}}/{{.name}}: {{.message}}\``;
