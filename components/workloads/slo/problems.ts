import { BUCKETS } from "../../observability/collectors/traces/span-metrics";
import { DAY, type Duration, parseDuration, toSeconds } from "../../support/duration";
import { DNS_LABEL, matcherProblems, type Problem } from "../problems";
import { leaves } from "../../support/values";
import { FAST_BURNS, fits, SLOW_BURNS, thresholdOf } from "./burn-rates";
import { milliseconds, tidy } from "./indicator";
import { SLO_ALERTS } from "./rules";
import type { SloSpec } from "./spec";

const RESERVED = new Map([["le", "chooses a bucket, which latency does"]]);

/** Prometheus cannot parse these in a string, and they only come of a file read in the wrong encoding. */
const UNDECODED = /[\ufffd\p{Surrogate}]/u;

function objectiveProblem(objective: number): string | undefined {
  if (objective >= 100) return "leaves no error budget. Write a percentage below 100, such as 99.9.";
  if (objective > 1) return undefined;
  const meant = objective >= 0.5 && objective < 1 ? tidy(objective * 100) : "one such as 99.9";
  return `is not the percentage of requests that must be good. Write ${meant}.`;
}

function latencyProblem(latency: string, ownHistogram: boolean): string | undefined {
  const bound = milliseconds(latency);
  if (Number.isNaN(bound)) return "is not a latency. Write a number and ms, s or m, such as 250ms.";
  if (!ownHistogram && !BUCKETS.some((bucket) => milliseconds(bucket) === bound))
    return `is not a bucket of the span metrics. Choose one of ${BUCKETS.join(", ")}, or give a histogram of your own.`;
  // Beyond these, Prometheus writes a bound with an exponent.
  return bound >= 0.1 && bound <= 900_000 ? undefined : "is out of range. Write from 0.1ms to 15m.";
}

function* sourceProblems({ latency, counter, histogram, matchers }: SloSpec): Generator<Problem> {
  const names: [string[], string | undefined][] = [
    [["counter", "name"], counter?.name],
    [["counter", "errorCounter"], counter?.errorCounter],
    [["histogram", "name"], histogram?.name],
  ];
  for (const [path, name] of names) {
    if (name !== undefined && !/^[A-Za-z_][\w:]*$/.test(name))
      yield [path, "is not a metric's name. Write it as Prometheus stores it, and put labels in matchers."];
  }
  if (histogram && /_(bucket|count|sum)$/.test(histogram.name))
    yield [["histogram", "name"], `is one part of a histogram. Write ${histogram.name.replace(/_[a-z]+$/, "")}.`];
  if (histogram && latency === undefined)
    yield [["latency"], "is missing. A histogram needs a threshold, such as 250ms."];
  if (counter && latency !== undefined)
    yield [["counter"], "cannot measure latency. Give a histogram, or remove latency."];
  if (
    counter &&
    Object.keys(counter.errors ?? {}).length === 0 &&
    (counter.errorCounter ?? counter.name) === counter.name
  )
    yield [
      ["counter"],
      'does not say which requests failed. Add errors, such as { code: { regex: "5.." } }, or errorCounter.',
    ];
  if ((counter ?? histogram) && !matchers)
    yield [
      ["matchers"],
      "is missing. Select the service's series, as in { job: checkout }, or write {} for the whole namespace.",
    ];
  yield* matcherProblems(RESERVED, matchers ?? {}, "matchers");
  yield* matcherProblems(RESERVED, counter?.errors ?? {}, "counter", "errors");
}

/** Every mistake in an SLO. The component and the settings both ask. */
export function* sloProblems(spec: SloSpec): Generator<Problem> {
  for (const key of ["name", "namespace"] as const) {
    if (!DNS_LABEL.test(spec[key]))
      yield [[key], 'is not a Kubernetes name. Use at most 63 lower-case letters, digits and "-".'];
  }
  if (spec.service.trim() === "") yield [["service"], "is empty. Write the service's name."];
  // Prometheus reads an alert's labels as templates.
  if (spec.team !== undefined && (spec.team.trim() === "" || spec.team.includes("{{")))
    yield [["team"], 'is not a team\'s name. Write one without "{{", or leave it out.'];
  const objective = objectiveProblem(spec.objective);
  if (objective) yield [["objective"], objective];
  const latency = spec.latency === undefined ? undefined : latencyProblem(spec.latency, spec.histogram !== undefined);
  if (latency) yield [["latency"], latency];
  if (spec.window !== undefined && (parseDuration(spec.window) ?? 0) < DAY)
    yield [["window"], "is not a period of a day or more. Write one such as 30d."];
  yield* sourceProblems(spec);
  for (const [path, value] of leaves({ ...spec })) {
    if (typeof value === "string" && UNDECODED.test(value))
      yield [
        path.map(String),
        "holds a character that could not be decoded. Type it again, and save the file as UTF-8.",
      ];
  }
}

export function retentionProblem(retention: Duration): string | undefined {
  if (toSeconds(retention) >= DAY) return undefined;
  return "is too short for an SLO, whose alerts look back 1d and 3d. Keep metrics for 3d or more.";
}

/** What a valid SLO will not be able to tell. */
export function* sloWarnings({ name, objective }: SloSpec, retention: Duration): Generator<string> {
  for (const { long } of SLOW_BURNS.filter((burn) => !fits(burn, retention)))
    yield `SLO ${name}: metrics are kept for ${retention}, so ${SLO_ALERTS.slow} goes without its ${long} window. Keep them for ${long} or more.`;
  if (FAST_BURNS.every((burn) => thresholdOf(burn, objective) >= 1))
    yield `SLO ${name}: at ${objective}% even a full outage spends the budget too slowly for ${SLO_ALERTS.fast}. Raise the objective to be paged.`;
}
