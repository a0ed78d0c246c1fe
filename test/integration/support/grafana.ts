// Stand-ins for the parts of Grafana and Loki that a link passes through, written from their source and docs.
import { parser } from "@grafana/lezer-logql";
import { parse } from "yaml";
import { logqlProblem } from "../../../lib/queries/logql";
import { unquote } from "../../../lib/queries/syntax";

/** The rendered provisioning file as Grafana reads it: `$$` is a dollar, and an unset environment variable is empty. */
export function provisioned({ get }: { get(kind: string, name: string): any }) {
  const text = get("ConfigMap", "kube-prometheus-stack-grafana-datasource").data["datasource.yaml"];
  const file = parse(text, (_, value) =>
    typeof value === "string" ? value.replace(/\$(\$|\{[^}]*\}|\w+)/g, (all) => (all === "$$" ? "$" : "")) : value,
  );
  const source = (uid: string) => {
    const found = file.datasources.find((item: any) => item.uid === uid);
    if (!found) throw new Error(`No data source has the uid ${uid}`);
    return found;
  };
  return { file, source };
}

export function interpolate(text: string, variables: Record<string, string>) {
  return text.replace(/\$\{([^}]+)\}|\$(\w+)/g, (_, braced, bare) => {
    const value = variables[braced ?? bare];
    if (value === undefined) throw new Error(`Grafana has no variable ${braced ?? bare} for ${text}`);
    return value;
  });
}

/** The query that a click on a span's link opens. */
export function spanQuery(query: string, span: any, tags: { key: string; value?: string }[] = []) {
  const matchers = [...Object.entries(span.resource), ...Object.entries(span.attributes)].flatMap(([key, value]) =>
    tags.filter((tag) => tag.key === key).map((tag) => `${tag.value ?? key}="${value}"`),
  );
  return interpolate(query, { __tags: matchers.join(", "), "__span.traceId": span.traceId.replace(/^0{16}/, "") });
}

/** A record's index labels, and those together with its structured metadata, under a rendered Loki configuration. */
export function lokiLabels(record: any, config: any) {
  const indexed = config.limits_config.otlp_config.resource_attributes.attributes_config
    .filter(({ action }: any) => action === "index_label")
    .flatMap(({ attributes }: any) => attributes);
  const named = (entries: [string, unknown][]): Record<string, string> =>
    Object.fromEntries(
      entries.filter(([, value]) => value).map(([key, value]) => [key.replace(/\W/g, "_"), `${value}`]),
    );
  const ids = { trace_id: record.traceId, span_id: record.spanId };
  return {
    stream: named(Object.entries(record.resource).filter(([key]) => indexed.includes(key))),
    all: named([record.resource, record.attributes, ids].flatMap((part) => Object.entries(part))),
  };
}

/** Runs a selector and label filters through a Loki data source, against a log sink's records. It refuses other LogQL. */
export function queryLogs(query: string, source: any, records: any[], config: any) {
  const problem = logqlProblem(query);
  if (problem) throw new Error(`${query}: ${problem}`);
  const tenants = source.secureJsonData.httpHeaderValue1.split("|");
  if (source.jsonData.httpHeaderName1 !== "X-Scope-OrgID") throw new Error("no org id");
  if (tenants.length > 1 && !config.querier?.multi_tenant_queries_enabled) throw new Error("multiple org IDs present");

  const tests: ((labels: ReturnType<typeof lokiLabels>) => boolean)[] = [];
  parser.parse(query).iterate({
    enter({ name, node, from, to }) {
      const text = query.slice(from, to);
      if (name === "PipelineStage" && !node.getChild("LabelFilter")?.getChild("Matcher"))
        throw new Error(`The stand-in cannot run ${text}`);
      if (name !== "Matcher") return;
      const [, label, operator, literal] = /^(\w+)\s*(=~|!~|!=|=)\s*(.*)$/s.exec(text)!;
      const wanted = unquote(literal);
      const scope = node.parent?.name === "Matchers" ? "stream" : "all";
      tests.push((labels) => {
        const value = labels[scope][label] ?? "";
        const same = operator.endsWith("~") ? new RegExp(`^(?:${wanted})$`).test(value) : value === wanted;
        return same !== operator.startsWith("!");
      });
    },
  });
  return records.filter(
    (record) => tenants.includes(record.tenant) && tests.every((holds) => holds(lokiLabels(record, config))),
  );
}
