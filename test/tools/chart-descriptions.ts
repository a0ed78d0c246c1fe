// kube-prometheus-stack's descriptions that name the cluster, rewritten to do so only where the label is set.
import { parse } from "yaml";
import { UPSTREAM_ALERTS } from "../../components/observability/alerting/upstream-names";
import { CHARTS } from "../../components/observability/parts";
import { readChart } from "../../proof/check/rules/overrides/chart-files";
import { cachedChart } from "./charts";

/** The chart takes one description for all the rules of a name, and these have several. */
const SHARED: Record<string, string> = {
  KubeClientCertificateExpiration:
    "A client certificate of the Kubernetes API expires within a week, or if this is critical within a day.",
};

const LABEL = "{{ $labels.cluster }}";

const optional = (text: string) =>
  text.replace(/(?: on(?: cluster)? |(?<=^Cluster) )?\{\{ \$labels\.cluster \}\}\/?/g, (phrase) => {
    return `{{ with $labels.cluster }}${phrase.replace(LABEL, "{{ . }}")}{{ end }}`;
  });

export async function chartDescriptions() {
  const pin = CHARTS.find(({ chart }) => chart === "kube-prometheus-stack")!;
  const files = [...(await readChart(cachedChart(pin)))];
  const templates = files.flatMap(([path, text]) => (path.startsWith("templates/prometheus/rules-1.14/") ? text : []));
  const rules = [...templates.join("").matchAll(/- alert: (\w+)\n[^]*?^ +description: (.*)/gm)];
  const descriptions = UPSTREAM_ALERTS.flatMap((alert) => {
    const written = rules
      .filter(([, name]) => name === alert)
      .map(([, , text]) => text.replace(/\{\{`(..)`\}\}/g, "$1"));
    if (!written.some((text) => text.includes(LABEL))) return [];
    if (new Set(written).size > 1 && !SHARED[alert]) throw new Error(`${alert} has several descriptions. Write one.`);
    const [text] = written;
    return [[alert, SHARED[alert] ?? optional(text.startsWith("'") ? parse(text) : text)]];
  });
  return `${JSON.stringify(Object.fromEntries(descriptions), undefined, 2)}\n`;
}
