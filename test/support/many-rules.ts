/** Alerts of about 500 bytes each. */
export const manyRules = (count: number) =>
  Array.from({ length: count }, (_, index) => ({
    alert: `Team${index}`,
    expr: `sum by (namespace) (rate(orders_failed_total{shop="${index}"}[5m])) > 1`,
    summary: `Shop ${index} fails orders.`,
    description: "Orders fail in {{ $labels.namespace }}, so look at the payments first. ".repeat(5).trim(),
    runbookUrl: `https://wiki.example.com/shops/${index}`,
  }));

/** A PrometheusRule whose spec is about this long as YAML, with no line that could be folded. */
export const ruleObjectOf = (name: string, bytes: number) => ({
  apiVersion: "monitoring.coreos.com/v1",
  kind: "PrometheusRule",
  metadata: { name, namespace: "monitoring" },
  spec: {
    groups: [
      {
        name,
        rules: Array.from({ length: 1000 }, (_, index) => ({
          record: `r${String(index).padStart(3, "0")}`,
          expr: "x".repeat(Math.round(bytes / 1000) - "  - expr: \n    record: r000\n".length),
        })),
      },
    ],
  },
});
