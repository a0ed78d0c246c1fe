import type { DataSourceRef } from "@grafana/grafana-foundation-sdk/common";
import type { Link } from "./panels";

const VARIABLE = /\$\{([\w.]+)(?::\w+)?\}/;

/** Opens a query in Explore over the dashboard's time range. Write its variables as `${name}`. */
export function exploreLink(title: string, datasource: DataSourceRef, query: Record<string, string>): Link {
  const pane = {
    datasource: datasource.uid,
    queries: [{ refId: "A", datasource, ...query }],
    range: { from: "${__from}", to: "${__to}" },
  };
  // Variables must stay readable to Grafana, which encodes their values. The split puts their names at odd places.
  const panes = JSON.stringify({ a: pane })
    .split(VARIABLE)
    .map((part, index) => (index % 2 ? `\${${part}:percentencode}` : encodeURIComponent(part)));
  return { title, url: `/explore?schemaVersion=1&panes=${panes.join("")}` };
}
