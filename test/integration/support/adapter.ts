import { parse } from "yaml";

interface Prometheus {
  api(path: string, parameters?: Record<string, string>): Promise<any>;
  query(expression: string): Promise<{ labels: Record<string, string>; value: number }[]>;
}

/** The rule that serves a name, and the series behind it. Of several, the adapter keeps the last. */
async function discover(prometheus: Prometheus, rules: any[], name: string) {
  const start = String(Date.now() / 1000 - 600);
  for (const rule of rules.toReversed()) {
    const matches = new RegExp(rule.name?.matches || ".*");
    for (const { __name__: series } of await prometheus.api("series", { "match[]": rule.seriesQuery, start })) {
      const found = matches.exec(series);
      const as: string = rule.name?.as || (found?.length === 2 ? "$1" : "$0");
      if (found && as.replace(/\$\{?(\d)\}?/g, (_, group) => found[group]) === name) return { rule, series };
    }
  }
  return undefined;
}

/**
 * A stand-in for prometheus-adapter 0.12: it runs the rendered rules' own queries on a real Prometheus.
 * `rendered` is from `render()`, with the prometheus-adapter release. `hpa` is the object, or a planned resource's inputs.
 * `pods` are those that the Deployment selects; by default, any.
 *
 * Gives, by metric name, each pod's value, or `{ total }` for an external metric, cut to thousandths as the adapter does.
 * A metric that is not served is `{}`. Resource metrics are left out. Two series for one pod, or a NaN, throw.
 */
export async function hpaValues(prometheus: Prometheus, rendered: { objects: any[] }, hpa: any, pods?: string[]) {
  const configMap = rendered.objects.find(
    ({ kind, metadata }) => kind === "ConfigMap" && metadata.name === "prometheus-adapter",
  );
  const config = parse(configMap.data["config.yaml"]);
  const values: Record<string, Record<string, number>> = {};
  for (const source of hpa.spec.metrics) {
    const metric = (source.pods ?? source.external)?.metric;
    if (!metric) continue;
    const byPod: Record<string, number> = (values[metric.name] = {});
    const found = await discover(prometheus, (source.pods ? config.rules : config.externalRules) ?? [], metric.name);
    if (!found) continue;
    const labelOf = (resource: string) => {
      const label = Object.entries<any>(found.rule.resources.overrides).find(([, to]) => to.resource === resource);
      if (!label) throw new Error(`The rule for ${metric.name} maps no label to ${resource}`);
      return label[0];
    };
    const podLabel = source.pods ? labelOf("pod") : "";
    const matchers = [
      ...Object.entries(metric.selector?.matchLabels ?? {}).map(([label, value]) => `${label}="${value}"`),
      `${labelOf("namespace")}="${hpa.metadata.namespace}"`,
      ...(source.pods ? [`${podLabel}=~"${pods?.join("|") ?? ".+"}"`] : []),
    ];
    const query = found.rule.metricsQuery
      .replaceAll("<<.Series>>", found.series)
      .replaceAll("<<.LabelMatchers>>", matchers.join(","))
      .replaceAll("<<.GroupBy>>", podLabel);
    for (const { labels, value } of await prometheus.query(query)) {
      const key = source.pods ? labels[podLabel] : "total";
      if (key in byPod) throw new Error(`${query} gives two series for ${key}`);
      if (!Number.isFinite(value)) throw new Error(`${query} gives ${value} for ${key}`);
      byPod[key] = Math.trunc(value * 1000) / 1000;
    }
  }
  return values;
}
