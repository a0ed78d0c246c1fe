import type * as k8s from "@pulumi/kubernetes";
import { z } from "zod";
import { DAY, toSeconds } from "../../../lib/duration";
import { duration, percentage, text } from "../../../lib/options/fields";
import { subsetOfSetting } from "../../../lib/options/parse";
import type { Problem } from "../../../lib/options/problems";
import { distinct, rule, rules } from "../../../lib/options/rules";
import { stackTuning } from "../../contracts/alert-options";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { input, onceResolved } from "../../support/args";
import type { Resolved } from "../../support/outputs";
import { transformOf } from "../../support/transform";
import { isFilled, kubernetesName, labelValue, metricName, type NameOptional } from "../shared/fields";
import { matchersExcept } from "../shared/matchers";
import { type Latency, milliseconds, spellLatency } from "./numbers";
import { bucketProblem, histogramProblem, objectiveProblem, retentionProblem } from "./problems";

const matchers = matchersExcept(["le"], "chooses a bucket, which latency does");

const counter = z
  .strictObject({
    /** The counter of requests, such as http_requests_total. */
    name: metricName,
    /**
     * The labels that mark a failed request. Default: none.
     * @example { code: { regex: "5.." } }
     */
    errors: matchers.default({}),
    /** The counter of failed requests, where it is another metric. Default: the same counter. */
    errorCounter: metricName.optional(),
  })
  .refine(
    ({ name, errors, errorCounter = name }) => Object.keys(errors).length > 0 || errorCounter !== name,
    'does not say which requests failed. Add errors, such as { code: { regex: "5.." } }, or errorCounter.',
  );
export type SloCounter = z.input<typeof counter>;

const histogram = z.strictObject({
  /** The histogram's name without _bucket, such as http_request_duration_seconds. */
  name: metricName.superRefine(rule(histogramProblem)),
  /** The unit of the histogram's buckets. Default: seconds. */
  unit: z.enum(["seconds", "milliseconds"]).default("seconds"),
});
export type SloHistogram = z.input<typeof histogram>;

const isLatency = (written: string): boolean => !Number.isNaN(milliseconds(written));
const latency = text.refine(isLatency, "is not a latency. Write a number and ms, s or m, such as 250ms.");

/** Prometheus reads an alert's labels as templates. */
const isTeam = (name: string): boolean => isFilled(name) && !name.includes("{{");

const slo = z.strictObject({
  /**
   * The SLO's name, which becomes the slo label. Use lower-case letters, digits and "-", and keep it unique in the
   * stack.
   */
  name: kubernetesName,
  /** The service.name of the service's spans. With counter, histogram or probe, it only labels the SLO. */
  service: input(labelValue.refine(isFilled, "is empty. Write the service's name.")),
  /** The namespace in which the service runs. It need not exist yet. */
  namespace: input(kubernetesName),
  /** The percentage of requests that must be good, such as 99.9. */
  objective: input(percentage.superRefine(rule(objectiveProblem))),
  /**
   * Makes this a latency SLO, in which a request is good if it takes no longer than this. It must be a bucket of your
   * histogram, or else one of 5ms, 10ms, 25ms, 50ms, 100ms, 250ms, 500ms, 1s, 2500ms, 5s, 10s and 30s. Default: none,
   * so the SLO measures availability, and a request is good unless it fails.
   */
  latency: input(latency as z.ZodType<Latency, Latency>).optional(),
  /**
   * The period of the error budget, at least 1d. If retention.metrics is shorter, that is used instead. Default: 30d.
   */
  window: input(
    duration.refine((period) => toSeconds(period) >= DAY, "is not a period of a day or more. Write one such as 30d."),
  ).default("30d"),
  /** The team label of the SLO's alerts, which a notification route can match. Default: none. */
  team: input(labelValue.refine(isTeam, 'is not a team\'s name. Write one without "{{", or leave it out.')).optional(),
  /**
   * Selects the series that count, by label. Each label takes an exact value, or any of not, regex and notRegex. A
   * namespace here replaces the SLO's, as for an ingress controller's metric. Required with counter or histogram.
   * Default: all of the service's requests.
   * @example { span_name: { not: "GET /healthz" } }
   */
  matchers: input(matchers).optional(),
  /**
   * Measures availability with the application's own counter. Give errors, errorCounter or both. Default: none, so
   * spans are counted.
   */
  counter: input(counter).optional(),
  /**
   * Measures latency with the application's own classic histogram of request durations. If it has no bucket at latency,
   * SloLatencyBucketMissing fires. Default: none, so spans are counted.
   */
  histogram: input(histogram).optional(),
  /** The name of one of the stack's probes. Each of its attempts then counts as a request. Default: none. */
  probe: kubernetesName.optional(),
});
/** An availability objective, or with `latency` a latency objective. It reads span metrics unless given a metric. */
export type SloSpec = z.input<typeof slo>;
export const SLO_FIELDS = slo.shape;
export type SloOptions = Resolved<z.output<typeof slo>>;

export function* sloConflicts({ latency, counter, histogram, matchers, probe }: SloOptions): Generator<Problem> {
  if (probe && (latency ?? counter ?? histogram ?? matchers))
    return yield [["probe"], "measures availability alone. Remove latency, counter, histogram and matchers."];
  const noBucket = latency !== undefined && isLatency(latency) && bucketProblem(latency, histogram !== undefined);
  if (noBucket) yield [["latency"], noBucket, ["histogram"]];
  if (histogram && latency === undefined)
    yield [["latency"], "is missing. A histogram needs a threshold, such as 250ms."];
  if (counter && latency !== undefined)
    yield [["counter"], "cannot measure latency. Give a histogram, or remove latency."];
  const advice = "Select the service's series, as in { job: checkout }, or write {} for the whole namespace.";
  if ((counter ?? histogram) && !matchers) yield [["matchers"], `is missing. ${advice}`];
}

/** Alerts quote the latency, and equal settings must plan alike. A lone `Slo` keeps its caller's spelling. */
const withUsualSpelling = (one: z.output<typeof slo>): z.output<typeof slo> =>
  typeof one.latency === "string" ? { ...one, latency: spellLatency(one.latency) } : one;

export const sloList = z
  .array(slo.superRefine(onceResolved(rules(sloConflicts))).overwrite(withUsualSpelling))
  .superRefine(distinct(({ name }) => name, "name"));

export const sloArgs = slo.extend({
  /** The SLO's name, which becomes the slo label. Use lower-case letters, digits and "-". Default: the component's name. */
  name: input(kubernetesName),
  /** How long Prometheus keeps metrics: the stack's retention.metrics. Default: 15d. */
  retention: input(duration.superRefine(rule(retentionProblem))).default("15d"),
  /**
   * The namespace of its PrometheusRule. Name your own if you may not write to monitoring. Default: monitoring.
   * @example "shop"
   */
  ruleNamespace: input(kubernetesName).default(MONITORING_NAMESPACE),
  /** Changes to its alerts, and where the runbooks are. Default: none. */
  alerts: subsetOfSetting(z.strictObject(stackTuning.shape)).optional(),
  /** Changes to the resource that it makes. Default: none. */
  transform: z
    .strictObject({
      /** The PrometheusRule. */
      prometheusRule: transformOf<k8s.apiextensions.CustomResourceArgs>(),
    })
    .prefault({}),
});
/** The arguments of `Slo`. */
export type SloArgs = NameOptional<z.input<typeof sloArgs>>;
