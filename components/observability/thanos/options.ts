import { z } from "zod";
import { type Duration, toSeconds } from "../../../lib/duration";
import { duration } from "../../../lib/options/fields";
import type { Problem } from "../../../lib/options/problems";
import { rules } from "../../../lib/options/rules";
import { byName } from "../../../lib/values";
import { type MetricsStore, NEEDED_FOR_NEXT, type Resolution, RESOLUTIONS } from "../../contracts/long-term";
import type { MetricDrop } from "../../contracts/metric-drops";
import type { Site } from "../../contracts/site";
import { diskOption } from "../../contracts/sizes";
import { input, onceResolved } from "../../support/args";
import type { MaybeOutput } from "../../support/outputs";

interface Periods {
  retention: Duration;
  resolutions?: Partial<Record<Resolution, Duration>>;
}

export const periodsOf = ({ retention, resolutions }: Periods): Record<Resolution, Duration> =>
  byName(RESOLUTIONS, (resolution) => resolutions?.[resolution] ?? retention);

/** The compactor refuses to keep its 5m resolution for less. */
const SHORTEST: Duration = "10d";

function* periodProblems(stated: Periods): Generator<Problem> {
  const periods = periodsOf(stated);
  const whole = toSeconds(stated.retention);
  const seconds = byName(RESOLUTIONS, (resolution) => toSeconds(periods[resolution]));
  if (whole < toSeconds(SHORTEST))
    return yield [["retention"], `is under ${SHORTEST}, which Thanos refuses. For less, use retention.metrics alone.`];
  for (const resolution of RESOLUTIONS) {
    const path = ["resolutions", resolution];
    const least = resolution === "1h" ? undefined : NEEDED_FOR_NEXT[resolution];
    if (seconds[resolution] > whole)
      yield [path, `is longer than the retention of ${stated.retention}. Shorten it, or raise retention.`];
    else if (least && seconds[resolution] < Math.min(whole, toSeconds(least)))
      yield [path, `deletes samples before the next resolution is made from them. Write ${least} or more.`];
  }
  if (RESOLUTIONS.every((resolution) => seconds[resolution] < whole))
    yield [["resolutions"], `keeps nothing for the retention of ${stated.retention}. Remove 1h, or lower retention.`];
}

const longTermOptions = z
  .strictObject({
    /**
     * How long metrics stay in the bucket, at least 10d.
     * @example "365d"
     */
    retention: input(duration),
    /**
     * Shorter retention periods for some resolutions, to save storage. Default: every resolution is kept for the whole
     * retention.
     */
    resolutions: input(
      z.strictObject({
        /**
         * How long the original samples are kept. It must be at least 4d, so that they can be downsampled first. Older
         * data shows only in graphs with a step of 25 minutes or more. Default: the whole retention.
         */
        raw: duration.optional(),
        /**
         * How long the five-minute samples are kept. It must be at least 20d, so that the hourly ones can be made from
         * them. Older data shows only in graphs with a step of five hours or more. Default: the whole retention.
         */
        "5m": duration.optional(),
        /** How long the hourly samples are kept. Default: the whole retention. */
        "1h": duration.optional(),
      }),
    ).optional(),
    /**
     * The working disk of Thanos's compactor. In a stack with no bucket, it is the volume that holds the metrics. It
     * can grow, but never shrink. Default: 25, 75 or 150, by size.
     */
    diskGiB: diskOption(1),
  })
  .superRefine(onceResolved(rules(periodProblems)));

export const LONG_TERM_FIELDS = {
  /**
   * Keeps metrics in S3 with Thanos, and points Grafana at the whole period. Default: none.
   * @example { retention: "365d" }
   */
  longTerm: longTermOptions.optional(),
};

export type LongTerm = z.output<typeof longTermOptions>;

export type ThanosSite = Site & {
  metrics: {
    longTerm?: LongTerm;
    store?: MetricsStore;
    remoteWrite?: { sigv4?: object };
    drop: MaybeOutput<MetricDrop[]>;
  };
};
