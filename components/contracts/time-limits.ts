import { DAY, type Duration, formatDuration, goDuration, toSeconds } from "../../lib/duration";

/**
 * How late data may leave a collector's queue and still be stored, and found, under the time that it happened.
 * By default the stores allow from two minutes to three hours.
 */
export const LATEST_DELIVERY: Duration = "24h";

/**
 * The longest range of one query, in Go's syntax: all that is kept, and never less than the store's own default.
 * The extra day is for a range that Grafana rounds outwards, and for the window of a `rate`.
 */
export function longestQuery(storeDefault: Duration, retentions: Duration[]): Duration {
  const kept = Math.max(...retentions.map(toSeconds));
  return goDuration(formatDuration(Math.max(toSeconds(storeDefault), kept + DAY)));
}
