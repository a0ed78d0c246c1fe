import { escapeRegex } from "../../../lib/escape";
import { probeSeries } from "../../contracts/probes";
import { SPAN_METRICS } from "../../contracts/span-metrics";
import type { LabelMatchers } from "../shared/matchers";
import { selector } from "../shared/selectors";
import { milliseconds, tidy } from "./numbers";
import type { SloOptions } from "./options";

/** How an SLO is measured, in PromQL. Each rate is one series with no labels, or none. */
export interface Indicator {
  requests: string;
  errors: string;
  /** For latency: the series that lack the threshold's bucket, and so cannot be judged. */
  unjudged?: string;
}

const rate = (series: string): string => `rate(${series}[5m])`;

function scopeOf({ service, namespace, counter, histogram, matchers = {} }: SloOptions): LabelMatchers {
  if (counter ?? histogram) return { namespace, ...matchers };
  const { labels, serverKind } = SPAN_METRICS;
  const served = { [labels.kind]: { regex: `${serverKind}|SPAN_KIND_CONSUMER` } };
  return { [labels.service]: service, [labels.namespace]: namespace, ...served, ...matchers };
}

function availability(spec: SloOptions): Indicator {
  const { calls, labels, errorStatus } = SPAN_METRICS;
  const counter = spec.counter ?? { name: calls, errors: { [labels.status]: errorStatus } };
  const scope = scopeOf(spec);
  return {
    requests: `sum(${rate(selector(counter.name, scope))})`,
    errors: `sum(${rate(selector(counter.errorCounter ?? counter.name, scope, counter.errors))})`,
  };
}

function latency(spec: SloOptions, threshold: string): Indicator {
  const { name, unit } = spec.histogram ?? { name: SPAN_METRICS.duration };
  const bound = tidy(milliseconds(threshold) / (unit === "milliseconds" ? 1 : 1000));
  // Prometheus 3 stores a scraped bound of 1 as "1.0", and a pushed one as it was sent.
  const le = { regex: Number.isInteger(bound) ? `${bound}(\\.0)?` : escapeRegex(String(bound)) };
  const all = selector(`${name}_count`, scopeOf(spec));
  const fast = selector(`${name}_bucket`, scopeOf(spec), { le });
  return {
    requests: `sum(${rate(all)})`,
    // Series by series, so that a pod without the bucket does not have all its requests called slow.
    errors: `sum(clamp_min(${rate(all)} - sum without (le) (${rate(fast)}), 0))`,
    unjudged: `count(${all} unless ignoring (le) ${fast})`,
  };
}

/** Each attempt is a request. While the prober is down there are none, so that time spends no budget. */
function probed(name: string): Indicator {
  const attempts = `${probeSeries("probe_success", `probe="${name}"`)}[5m]`;
  return {
    requests: `sum(count_over_time(${attempts})) / 300`,
    errors: `sum(count_over_time(${attempts}) - sum_over_time(${attempts})) / 300`,
  };
}

export function indicatorOf(spec: SloOptions): Indicator {
  if (spec.probe) return probed(spec.probe);
  return spec.latency === undefined ? availability(spec) : latency(spec, spec.latency);
}
