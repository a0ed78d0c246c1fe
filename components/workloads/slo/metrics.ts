/** The windows over which the error ratio is recorded. */
export const SLO_WINDOWS = ["5m", "30m", "1h", "2h", "6h", "1d", "3d"] as const;
export type SloWindow = (typeof SLO_WINDOWS)[number];

/** What each SLO records. Every series has the labels `slo` and `namespace`, and `team` where the SLO has one. */
export const SLO_METRICS = {
  /** The objective, such as 0.999. Always there. It also has the labels `service` and `window`, the objective's period. */
  objective: "slo:objective:ratio",
  /** Requests a second, over five minutes. Absent while the source metric is. */
  requests: "slo:requests:rate5m",
  /** Failed or slow requests a second, over five minutes. */
  errors: "slo:errors:rate5m",
  /** The share of a window's requests that were bad; 0 with no traffic. Over `1 - objective`, it is the burn rate. */
  errorRatio: (window: SloWindow): string => `slo:error_ratio:rate${window}`,
  /** The share of good requests over the period in its `window` label: the objective's, or the retention if shorter. */
  attained: "slo:attained:ratio",
  /** The share of the error budget that is left, negative once overspent. It has the same `window` label as `attained`. */
  budgetRemaining: "slo:budget_remaining:ratio",
} as const;
