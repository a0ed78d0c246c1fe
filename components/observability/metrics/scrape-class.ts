import type { Problem } from "../../../lib/options/problems";
import { mapsAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { OPERATOR_RELEASE } from "../../contracts/addresses";
import { dropRelabeling } from "../../contracts/metric-drops";
import { plainOverride } from "../../helm/options";
import { derive, ifResolved, type MaybeOutput } from "../../support/outputs";
import type { PartOptions } from "../common/part";
import { hubTargetRelabelings } from "./fleet";
import type { MetricsSite } from "./options";

/** The operator applies its one default class to every monitor, Probe and ScrapeConfig that names no other. */
export function scrapeClasses(site: MetricsSite): MaybeOutput<Values[] | undefined> {
  const relabelings = hubTargetRelabelings(site);
  return derive(site.metrics.drop, (drops) => {
    const rules = {
      ...(relabelings.length > 0 && { relabelings }),
      ...(drops.length > 0 && { metricRelabelings: drops.map(dropRelabeling) }),
    };
    return site.hub || drops.length > 0 ? [{ name: site.hub ? "hub" : "stack", default: true, ...rules }] : undefined;
  });
}

/** Classes in `helmValues` that would keep `metrics.drop` from the scrapes. */
export function* scrapeClassConflicts(options: PartOptions<MetricsSite>): Generator<Problem> {
  if (!ifResolved(options.metrics?.drop)?.length) return;
  const path = [OPERATOR_RELEASE, "prometheus", "prometheusSpec"] as const;
  const spec = plainOverride(options, ...path) as Values | undefined;
  if (spec?.scrapeClasses !== undefined)
    yield [
      ["helmValues", ...path, "scrapeClasses"],
      "replaces the default class, which applies metrics.drop. Write scrapeClasses+ to add classes that are not the default.",
    ];
  if (mapsAt(spec, ["scrapeClasses+"]).some((added) => added.default))
    yield [
      ["helmValues", ...path, "scrapeClasses+"],
      "adds a second default class beside the one that applies metrics.drop, and the operator refuses two. Remove its default.",
    ];
}
