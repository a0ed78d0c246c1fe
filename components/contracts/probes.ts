/** The `job` of every probe's series. Their `probe` label is the probe's name. */
export const PROBES_JOB = "probes";

/** One of the prober's metrics. `matchers` narrows it, as in `probe="shop"`. */
export const probeSeries = (metric: string, matchers?: string): string =>
  `${metric}{${[`job="${PROBES_JOB}"`, ...(matchers ? [matchers] : [])].join(", ")}}`;
