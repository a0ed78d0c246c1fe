import { DAY, type Duration, toSeconds } from "../../../lib/duration";
import { BUCKETS } from "../../contracts/span-metrics";
import { milliseconds, tidy } from "./numbers";

export function objectiveProblem(objective: number): string | undefined {
  if (objective >= 100) return "leaves no error budget. Write a percentage below 100, such as 99.9.";
  if (objective > 1) return undefined;
  const meant = objective >= 0.5 && objective < 1 ? tidy(objective * 100) : "one such as 99.9";
  return `is not the percentage of requests that must be good. Write ${meant}.`;
}

export function bucketProblem(latency: string, ownHistogram: boolean): string | undefined {
  const bound = milliseconds(latency);
  if (!ownHistogram && !BUCKETS.some((bucket) => milliseconds(bucket) === bound))
    return `is not a bucket of the span metrics. Choose one of ${BUCKETS.join(", ")}, or give a histogram of your own.`;
  // Beyond these, Prometheus writes a bound with an exponent.
  return bound >= 0.1 && bound <= 900_000 ? undefined : "is out of range. Write from 0.1ms to 15m.";
}

export function histogramProblem(name: string): string | undefined {
  const whole = name.replace(/_(bucket|count|sum)$/, "");
  return whole === name ? undefined : `is one part of a histogram. Write ${whole}.`;
}

export function retentionProblem(retention: Duration): string | undefined {
  if (toSeconds(retention) >= DAY) return undefined;
  return "is too short for an SLO, whose alerts look back 1d and 3d. Keep metrics for 3d or more.";
}
