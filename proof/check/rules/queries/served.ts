// The series of a metric in the catalog, as its exporter serves them.
import { slipOf } from "../../../../lib/nearest";
import { NOT_NEGATIVE, SHARE, UNBOUNDED } from "../../../../lib/queries/meaning/bounds";
import { OF_TARGETS } from "../../../../lib/queries/meaning/context";
import { type Cause, type Label, LIKELY, lostBy, type Series, UNKNOWN } from "../../../../lib/queries/meaning/series";
import { declares, type Metric } from "./catalog";
import type { Scrape } from "./scrapes";

/** These have a series for each state, whether or not the object is in it. */
const STATES = /^kube_(\w+_status_(phase|condition)|pod_(container_)?status_(ready|running|waiting|terminated))$/;
const ZERO_OR_ONE = /^(up|probe_success)$/;

/** The program, as a scrape names it, that serves a metric. */
export function servedBy({ exporter, name }: Metric): string | undefined {
  if (exporter === "cAdvisor") return "kubelet/metrics/cadvisor";
  if (exporter !== "Kubernetes") return exporter;
  const word = name.split("_")[0] ?? "";
  return { kubelet: "kubelet/metrics", prober: "kubelet/metrics/probes", apiserver: "apiserver/metrics" }[word];
}

export const programServing = (metric: Metric): string | undefined => servedBy(metric)?.replace(/\/.*/, "");

/** Their metrics also come from the programs that are built on their code, or from components with other images. */
export const OF_MANY_JOBS = /^(prometheus|thanos|loki|tempo)$/;

/** The labels in which series of one node, or of one pod, differ. */
const MULTIPLYING = /^(cpu|mode|mountpoint|resource|phase|condition|pod|container)$/;

export function ownLabel({ labels, optional }: Metric, name: string): Label | undefined {
  if (labels.has(name))
    return { ...LIKELY, varies: name === "cpu" || name === "mode", multiplies: MULTIPLYING.test(name) || undefined };
  const has = optional.some((one) => (one.endsWith("*") ? name.startsWith(one.slice(0, -1)) : one === name));
  return has ? UNKNOWN : undefined;
}

export function lacking(metric: Metric, name: string, { title }: Partial<Scrape> = {}): Cause {
  const own = [...metric.labels.keys()];
  const meant = slipOf(name, own) ?? own.find((one) => [`${one}_name`, `kubernetes_${one}`].includes(name));
  const setting = title ? `, or set it in the relabelings of ${title}` : "";
  return {
    text: `${metric.name} has no label ${name}${title ? `, and ${title} adds none` : ""}`,
    fix: meant ? `Write ${meant}.` : `Use a label that it has${setting}.`,
    outside: true,
    unheard: true,
    misspelt: meant !== undefined,
    get foreign() {
      return !OF_TARGETS.test(name) && declares(metric.exporter, name);
    },
  };
}

export function bare(metric: Metric): Series {
  const { name, type, exporter, labels } = metric;
  const isState = STATES.test(name);
  const bounds = isState || ZERO_OR_ONE.test(name) ? SHARE : type === "counter" ? NOT_NEGATIVE : UNBOUNDED;
  // Some gauges only ever rise, and say so by their names.
  const isGauge = type === "gauge" && !/_(total|count|generation)$/.test(name);
  return {
    ...bounds,
    metric: name,
    type: type === "counter" ? type : isGauge ? "gauge" : undefined,
    // An alert may well be about the mere presence of an object, or of a piece of information.
    result: isState ? "states" : exporter === "kube-state-metrics" || name.endsWith("_info") ? "raw" : "unfiltered",
    named: [...labels.keys(), "job", "instance"],
    label(label) {
      if (label === "job")
        return { ...LIKELY, exporter: OF_MANY_JOBS.test(exporter) ? undefined : programServing(metric) };
      if (label === "instance") return LIKELY;
      const own = ownLabel(metric, label);
      const cause = own ? undefined : lacking(metric, label);
      // Without its scrape, any label may be a target's.
      return own ?? (cause?.misspelt ? lostBy(cause) : UNKNOWN);
    },
  };
}
