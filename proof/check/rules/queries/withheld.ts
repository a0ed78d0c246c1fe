// What kube-state-metrics and node-exporter leave out, by their flags.
import type { Cause } from "../../../../lib/queries/meaning/series";
import { matchesWhole, regexProblem } from "../../../../lib/queries/regex";
import type { Values } from "../../../../lib/values";
import { flagOf } from "../../../part-api/rendered/configs";
import type { Metric } from "./catalog";

const VALUES = "helmValues.kube-prometheus-stack.kube-state-metrics";

/** For a metric of an object's labels or annotations: which of the two, and the keys that are allowed. */
function allowed({ name, resource }: Metric, container: Values): [what: string, keys: string[]] | undefined {
  const what = /^kube_[a-z]+_(labels|annotations)$/.exec(name)?.[1];
  if (!what) return undefined;
  const lists = [...(flagOf(container, `metric-${what}-allowlist`) ?? "").matchAll(/([\w*]+)=\[(.*?)\]/g)];
  return [what, lists.flatMap(([, kind, keys = ""]) => (kind === resource || kind === "*" ? keys.split(",") : []))];
}

const allowFix = (what: string, { resource }: Metric): string =>
  `List the key as ${resource}=[KEY] in ${VALUES}.${what === "labels" ? "metricLabelsAllowlist" : "metricAnnotationsAllowList"}+.`;

function uncollected(collector: string, container: Values): Cause | undefined {
  const name = collector.replace("!", "");
  const isOff = collector !== name || flagOf(container, "collector.disable-defaults");
  if (flagOf(container, `collector.${name}`) || !(isOff || flagOf(container, `no-collector.${name}`))) return undefined;
  return {
    text: `node-exporter's collector ${name} is off`,
    fix: `Give it --collector.${name} in helmValues.kube-prometheus-stack.prometheus-node-exporter.extraArgs+.`,
  };
}

/** Why an exporter does not make a metric, if it does not. */
export function withheld(metric: Metric, container: Values): Cause | undefined {
  const { name, resource } = metric;
  if (!resource || flagOf(container, "config")) return undefined;
  if (metric.exporter === "node-exporter") return uncollected(resource, container);
  if (flagOf(container, "resources")?.split(",").includes(resource) === false)
    return { text: `kube-state-metrics does not watch ${resource}`, fix: `Add ${resource} to ${VALUES}.collectors+.` };
  const lists = (flag: string): boolean | undefined =>
    flagOf(container, flag)
      ?.split(",")
      .some((pattern) => !regexProblem(pattern) && matchesWhole(`.*(?:${pattern}).*`, name));
  if (lists("metric-denylist") || lists("metric-allowlist") === false)
    return {
      text: "the allowlist or denylist of kube-state-metrics leaves it out",
      fix: `Change metricAllowlist or metricDenylist in ${VALUES}.`,
    };
  const [what, keys] = allowed(metric, container) ?? [];
  if (!what || keys?.length) return undefined;
  return {
    text: `kube-state-metrics is allowed no ${what} of ${resource}, and so omits it`,
    fix: allowFix(what, metric),
  };
}

/** Why a metric lacks a label such as `label_team`, if it does. */
export function withheldLabel(metric: Metric, container: Values, label: string): Cause | undefined {
  const [what, keys = []] = allowed(metric, container) ?? [];
  if (!what || flagOf(container, "config") || keys.some((key) => key.includes("*"))) return undefined;
  const letters = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, "");
  if (keys.some((key) => letters(label).startsWith(letters(what.slice(0, -1) + key)))) return undefined;
  const text = `kube-state-metrics is allowed only these ${what} of ${metric.resource}: ${keys.join(", ")}`;
  return { text, fix: allowFix(what, metric), outside: true };
}
