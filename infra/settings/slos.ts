import { z } from "zod";
import { sloProblems } from "../../components/workloads/slo/problems";
import type { Latency } from "../../components/workloads/slo/spec";
import { distinct, duration, percentage, scalarText } from "./fields";
import { match } from "./matchers";
import { parseDuration } from "../../components/support/duration";
import { milliseconds } from "../../components/workloads/slo/indicator";

/** Equal latencies come out spelt alike. Text that is none stays, for the SLO's own check to refuse. */
function spellLatency(written: string): Latency {
  const length = milliseconds(written) || (parseDuration(written) ?? 0) * 1000;
  if (length === 0) return written as Latency;
  return (length % 1000 === 0 ? `${length / 1000}s` : `${length}ms`) as Latency;
}

const text = scalarText(z.string());

const matchers = z.record(z.string(), match);

const slo = z
  .strictObject({
    name: text.describe("The slo label. Unique in the stack."),
    service: text.describe("The service.name of its spans."),
    namespace: text.describe("Where the service runs."),
    objective: percentage.describe("The percentage of requests that must be good, such as 99.9."),
    latency: text
      .transform(spellLatency)
      .optional()
      .describe("A good request takes no longer than this bucket bound, such as 250ms. Default: it does not fail."),
    window: duration.optional().describe("The period of the error budget, at least 1d. Default: 30d."),
    team: text.optional().describe("The team label, for routing. Default: none."),
    matchers: matchers
      .optional()
      .describe("Which series count, by label. Required with counter or histogram. Default: none."),
    counter: z
      .strictObject({
        name: z.string().describe("The counter of requests."),
        errors: matchers.optional().describe("What marks a failed request. Default: none."),
        errorCounter: z
          .string()
          .optional()
          .describe("The counter of failed requests, where it is another metric. Default: none."),
      })
      .optional()
      .describe("The application's own counter, for availability. Default: span metrics."),
    histogram: z
      .strictObject({
        name: z.string().describe("Without _bucket."),
        unit: z.enum(["seconds", "milliseconds"]).optional().describe("Default: seconds."),
      })
      .optional()
      .describe("The application's own histogram, for latency. Default: span metrics."),
  })
  .superRefine((spec, context) => {
    for (const [path, message] of sloProblems(spec)) context.addIssue({ code: "custom", path, message });
  });

export const slos = z
  .array(slo)
  .superRefine(distinct(({ name }) => name, "name"))
  .describe("Service level objectives, each with burn-rate alerts and its budget left. Default: none.");
