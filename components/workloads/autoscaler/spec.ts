import type { Duration } from "../../support/duration";
import type { LabelMatchers } from "../slo/spec";

interface Target {
  /**
   * Tells the metrics of one autoscaler apart: lower-case letters, digits and `_`.
   * @example "requests_per_second"
   */
  name: string;
  /** The value for each pod that scaling aims at, in the metric's own unit. At least 0.001. */
  target: number;
}

/** The rate a second of an application's counter, for each pod. */
export interface RateMetric extends Target {
  /** @example "http_requests_total" */
  rate: string;
  /** @example { route: { not: "/healthz" } } */
  matchers?: LabelMatchers;
  /** @default "2m" */
  window?: Duration;
}

/** An application's gauge, for each pod. */
export interface GaugeMetric extends Target {
  /** @example "requests_in_flight" */
  gauge: string;
  matchers?: LabelMatchers;
}

/** One number for the whole Deployment, such as a queue's length. It asks for one pod for each `target`. */
export interface QueryMetric extends Target {
  /**
   * PromQL. Several series are added up.
   * @example 'queue_messages{queue="orders"}'
   */
  query: string;
}

/** A quantile of a number in each pod's JSON logs. */
export interface LogMetric extends Target {
  /**
   * Dots lead into nested objects. For a key that has a dot in it, give the keys as a list.
   * @example "response_time_ms"
   */
  logField: string | string[];
  /** @default 0.95 */
  quantile?: number;
  /** @default "2m" */
  window?: Duration;
  /** The logs' `app` label. It spares Loki from reading the whole namespace. */
  app?: string;
  /** @default every container of the pod */
  container?: string;
}

export type AutoscalerMetric = RateMetric | GaugeMetric | QueryMetric | LogMetric;

export interface AutoscalerSpec {
  /** The Deployment's `metadata.name`. Leave `spec.replicas` out of it, or an update can reset the count. */
  deployment: string;
  namespace: string;
  /** @default 1 */
  minReplicas?: number;
  maxReplicas: number;
  /**
   * The CPU use to aim at, as a percentage of the pods' requests.
   * @example 70
   */
  cpu?: number;
  /** The memory use to aim at, as a percentage of the pods' requests. */
  memory?: number;
  /** Whichever metric asks for the most pods decides. */
  metrics?: AutoscalerMetric[];
  /**
   * How long a need for more pods, or for fewer, must last. At most an hour.
   * @default { up: "1m", down: "5m" }
   */
  stabilization?: { up?: Duration; down?: Duration };
}
