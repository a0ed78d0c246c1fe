// The metrics that the stack's exporters make at their pinned versions.
import { readFileSync } from "node:fs";
import { groupBy } from "../../../../lib/lists";
import { slipOf } from "../../../../lib/nearest";
import { ownFile } from "../../../../lib/package";

export interface Metric {
  name: string;
  exporter: string;
  type: string;
  /** The labels that it declares, each with its values where those are listed. */
  labels: Map<string, string[]>;
  /** Labels that it may have. One that ends in `*` is a prefix. */
  optional: string[];
  /** The resource of kube-state-metrics, or the collector of node-exporter, which starts with ! if it is off by default. */
  resource?: string;
}

let text: string | undefined;

/** It is searched as text, since a check asks for few of its lines. */
const catalog = (): string =>
  (text ??= ["metrics.txt", "composed-metrics.txt"]
    .map((file) => readFileSync(ownFile(`proof/check/rules/queries/${file}`), "utf8"))
    .join(""));

let starts: Map<string, number> | undefined;

function lineStarts(): Map<string, number> {
  if (starts) return starts;
  starts = new Map();
  const all = catalog();
  for (let at = all.indexOf("\n") + 1; at < all.length; at = all.indexOf("\n", at) + 1)
    starts.set(all.slice(at, all.indexOf(" ", at)), at);
  return starts;
}

let byFirstWord: Map<string, string[]> | undefined;

const namesByFirstWord = (): Map<string, string[]> =>
  (byFirstWord ??= groupBy(lineStarts().keys(), (name) => name.slice(0, name.indexOf("_"))));

export const versionOf = (exporter: string): string | undefined =>
  new RegExp(`^= ${exporter} (.*)`, "m").exec(catalog())?.[1];

/** Whether any of an exporter's metrics declares a label. */
export const declares = (exporter: string, label: string): boolean =>
  /^\w+$/.test(label) && new RegExp(` ${exporter} \\w+ (.* )?${label}[ =\\n]`).test(catalog());

function family(name: string): Metric | undefined {
  const at = lineStarts().get(name);
  if (at === undefined) return undefined;
  const [, exporter = "", type = "", ...words] = catalog().slice(at, catalog().indexOf("\n", at)).split(" ");
  const metric: Metric = { name, exporter, type, labels: new Map(), optional: [] };
  for (const word of words) {
    const [label = "", values] = word.split("=");
    if (word.startsWith("@")) metric.resource = word.slice(1);
    else if (/[?*]$/.test(word)) metric.optional.push(word.replace("?", ""));
    else metric.labels.set(label, values?.split("|") ?? []);
  }
  return metric;
}

/** A histogram's or a summary's parts are found too. */
export function metricNamed(name: string): Metric | undefined {
  const whole = family(name);
  if (whole?.type === "summary") whole.labels.set("quantile", []);
  if (whole) return whole;
  const [, stem = "", part] = /^(.*)_(bucket|sum|count)$/.exec(name) ?? [];
  const metric = family(stem);
  if (metric?.type !== "histogram" && (metric?.type !== "summary" || part === "bucket")) return undefined;
  if (part === "bucket") metric.labels.set("le", []);
  return { ...metric, name, type: "counter" };
}

/** No other program starts a name with one of these. */
const RESERVED = /^(kubelet|apiserver|kubeproxy|alertmanager|coredns|etcd_object|etcd_helper)_/;
/** Other programs, or parts that are not in the catalog, share whole families with these. */
const SHARED =
  /^(scheduler|otelcol|coredns_nodecache|prometheus_remote_write|thanos_cache|loki_(write|source|process|relabel|rules)|\w+_prometheus)_/;

/** A `*` in the catalog stands for what a program computes as it runs. */
const mayBe = (name: string, listed: string): boolean =>
  listed.includes("*") &&
  name.includes(listed.slice(listed.lastIndexOf("*") + 1)) &&
  new RegExp(`^${listed.replaceAll("*", ".*")}(_bucket|_sum|_count)?$`).test(name);

function sharedStart(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

export interface Stray {
  exporter: string;
  /** The name that was most likely meant. */
  meant?: string;
}

/** For a name that is not in the catalog: whose it seems to be. Undefined if it may be an application's own. */
export function strayOf(name: string): Stray | undefined {
  const [first = "", second = "", ...rest] = name.split("_");
  const kin = namesByFirstWord().get(first) ?? [];
  if (name.endsWith("_build_info") || kin.length === 0) return undefined;
  if (kin.some((other) => mayBe(name, other))) return undefined;
  const ending = /_(bucket|sum|count)$/.exec(name)?.[0] ?? "";
  const stem = name.slice(0, name.length - ending.length);
  const asPart = (whole: string | undefined): string | undefined => metricNamed(`${whole}${ending}`)?.name;
  const isRenamed = (other: string): boolean =>
    first === "kube" && rest.length > 1 && other.split("_").slice(2).join() === rest.join();
  const siblings = kin.filter((other) => other.startsWith(`${first}_${second}_`));
  const close =
    kin.find((other) => other.startsWith(name) && /^(_seconds|_bytes)?(_total)?$/.test(other.slice(name.length))) ??
    slipOf(name, kin) ??
    (ending ? asPart(slipOf(stem, kin)) : undefined) ??
    kin.find((other) => name === `${other}_total`) ??
    (second === "hpa" ? kin.find(isRenamed) : undefined);
  // Where a prefix is shared, only a name that is mostly a known one's words is taken for a former name of that.
  const words = stem.split("_").slice(1);
  const resembles = (other: string): boolean => other.split("_").filter((word) => words.includes(word)).length >= 3;
  const isFormer = first === "scheduler" && kin.some(resembles);
  const isOwned = !SHARED.test(name) && (siblings.length > 0 || RESERVED.test(name) || name.startsWith("kube_hpa_"));
  if (!close && !isOwned && !isFormer) return undefined;
  const longest = siblings.toSorted((a, b) => sharedStart(name, b) - sharedStart(name, a) || a.length - b.length)[0];
  const meant =
    close ??
    (longest && sharedStart(name, longest) > `${first}_${second}_`.length + 3
      ? (asPart(longest) ?? longest)
      : undefined);
  const known = metricNamed(meant ?? siblings[0] ?? kin[0] ?? "");
  return known && { exporter: known.exporter, meant };
}
