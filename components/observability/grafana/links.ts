import type { Values } from "../../support/values";
import { SPAN_METRICS } from "../collectors/traces/span-metrics";
import { DATA_SOURCE_UIDS } from "./uids";

/** The structured metadata in which Loki keeps an OTLP record's trace id. */
const LOG_TRACE_ID = "trace_id";

/** A variable for Grafana to fill in at a click. Provisioning would erase it as an environment variable but for the `$$`. */
const variable = (name: string): string => `$\${${name}}`;

/** In the form that kube-prometheus-stack takes for its Prometheus data source. */
export const EXEMPLAR_TO_TRACE: Values = {
  datasourceUid: DATA_SOURCE_UIDS.tempo,
  traceIdLabelName: SPAN_METRICS.exemplarTraceId,
  urlDisplayLabel: "View trace",
};

export const LOG_TO_TRACE: Values = {
  name: "TraceID",
  matcherType: "label",
  matcherRegex: LOG_TRACE_ID,
  datasourceUid: DATA_SOURCE_UIDS.tempo,
  url: variable("__value.raw"),
  urlDisplayLabel: "View trace",
};

/**
 * Finds lines by the trace id alone. A pod's log labels need not match its spans' service name, a span may have no
 * namespace, and one trace crosses namespaces; but every line has `env`.
 */
export function traceToLogs(datasourceUid: string): Values {
  return {
    datasourceUid,
    customQuery: true,
    // Grafana shows a 64-bit id without the zeros that pad it in Loki.
    query: `{env=~".+"} | ${LOG_TRACE_ID}=~"0*${variable("__span.traceId")}"`,
    // A line is often written just after its span ends, and by another node's clock.
    spanStartTimeShift: "-1m",
    spanEndTimeShift: "1m",
  };
}

export function traceToMetrics(): Values {
  const { calls, duration, labels, errorStatus } = SPAN_METRICS;
  // The tags come last, because a span may have none of them and PromQL allows a trailing comma.
  const rate = (metric: string, ...matchers: string[]): string =>
    `rate(${metric}{${[...matchers, variable("__tags")].join(", ")}}[5m])`;
  return {
    datasourceUid: DATA_SOURCE_UIDS.prometheus,
    tags: [
      { key: "service.name", value: labels.service },
      { key: "k8s.namespace.name", value: labels.namespace },
    ],
    spanStartTimeShift: "-30m",
    spanEndTimeShift: "30m",
    queries: [
      { name: "Request rate", query: `sum by (${labels.spanName}) (${rate(calls)})` },
      {
        name: "Error rate",
        query: `sum by (${labels.spanName}) (${rate(calls, `${labels.status}="${errorStatus}"`)})`,
      },
      {
        name: "Latency (p95)",
        query: `histogram_quantile(0.95, sum by (le, ${labels.spanName}) (${rate(`${duration}_bucket`)}))`,
      },
    ],
  };
}
