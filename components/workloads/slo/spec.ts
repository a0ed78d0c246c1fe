import type { Duration } from "../../support/duration";

/** A label's exact value, or tests of it that must all hold. A regular expression is RE2, and matches the whole value. */
export type LabelMatch = string | { not?: string; regex?: string; notRegex?: string };

export type LabelMatchers = Record<string, LabelMatch>;

export type Latency = `${number}${"ms" | "s" | "m"}`;

/** An application's own counter of requests. Give `errors`, `errorCounter` or both. */
export interface SloCounter {
  /** @example "http_requests_total" */
  name: string;
  /**
   * What marks a failed request.
   * @example { code: { regex: "5.." } }
   */
  errors?: LabelMatchers;
  /**
   * The counter of failed requests, where it is another metric.
   * @default name
   */
  errorCounter?: string;
}

/** An application's own classic histogram of request durations. */
export interface SloHistogram {
  /**
   * Without `_bucket`.
   * @example "http_request_duration_seconds"
   */
  name: string;
  /** @default "seconds" */
  unit?: "seconds" | "milliseconds";
}

/** An availability objective, or with `latency` a latency objective. It reads span metrics unless given a metric. */
export interface SloSpec {
  /**
   * The `slo` label: lower-case letters, digits and `-`.
   * @example "checkout-availability"
   */
  name: string;
  /**
   * The `service.name` of its spans. With a metric of your own it selects nothing, and only labels the objective.
   * @example "checkout"
   */
  service: string;
  /** Where the service runs. It need not exist yet. */
  namespace: string;
  /**
   * The percentage of requests that must be good.
   * @example 99.9
   */
  objective: number;
  /**
   * A request is good if it takes no longer than this, which must be a bound of the histogram's buckets.
   * @default a request is good if it does not fail
   * @example "250ms"
   */
  latency?: Latency;
  /**
   * The period of the error budget. Where Prometheus keeps less, the budget is of what it keeps.
   * @default "30d"
   */
  window?: Duration;
  /** The `team` label, for routing. */
  team?: string;
  /**
   * Which series count, within the namespace. Required with a metric of your own.
   * @example { span_name: { not: "GET /healthz" } }
   */
  matchers?: LabelMatchers;
  /** For availability, in place of span metrics. */
  counter?: SloCounter;
  /** For latency, in place of span metrics. */
  histogram?: SloHistogram;
}

export const DEFAULT_WINDOW: Duration = "30d";
