import { z } from "zod";
import { type Duration, toSeconds } from "../../../../lib/duration";
import { count, duration, numeric } from "../../../../lib/options/fields";
import { distinct, guardRail, rule } from "../../../../lib/options/rules";
import type { MaskOptions } from "../masks/processors";
import { DESTINATION_CHECKS, DESTINATION_FIELDS } from "../shared/destination-options";
import type { GatewaySite } from "../shared/options";

const share = numeric(z.number().min(0).max(100));

function waitProblem({
  slowerThan,
  decisionWait,
}: {
  slowerThan: Duration;
  decisionWait: Duration;
}): string | undefined {
  const seconds = toSeconds(decisionWait);
  if (seconds < 1 || seconds > 600) return `waits ${decisionWait} for each trace. Set decisionWait between 1s and 10m.`;
  if (seconds > toSeconds(slowerThan)) return undefined;
  return `decides after ${decisionWait}, before a trace can prove slower than ${slowerThan}. Raise decisionWait, or lower slowerThan.`;
}

const sampling = z.discriminatedUnion(
  "mode",
  [
    z.strictObject({
      /** all keeps every trace. */
      mode: z.literal("all"),
    }),
    z.strictObject({
      /** percentage keeps a share. */
      mode: z.literal("percentage"),
      /** The share of traces to keep, from 0 to 100. */
      percentage: share,
    }),
    z.strictObject({
      /** rate-limit keeps traces up to a rate. */
      mode: z.literal("rate-limit"),
      /** For all of the gateway's replicas together. */
      spansPerSecond: count(1, 10_000_000),
    }),
    z
      .strictObject({
        /** tail keeps slow and failed traces, and a share of the rest. */
        mode: z.literal("tail"),
        /** Keep traces that last longer, and those with an error. Default: 1s. */
        slowerThan: duration.default("1s"),
        /** The share of the other traces to keep. Default: 10. */
        percentage: share.default(10),
        /** From a trace's first span to its decision. Default: 30s. */
        decisionWait: duration.default("30s"),
      })
      .check(guardRail(rule(waitProblem))),
  ],
  { error: "needs a mode of all, percentage, rate-limit or tail, as in { mode: tail }." },
);
export type Sampling = z.output<typeof sampling>;

const destination = z.strictObject(DESTINATION_FIELDS).check(...DESTINATION_CHECKS);
export type TraceExport = z.output<typeof destination>;

/** What the gateway does with traces. */
export const TRACE_PIPELINE_FIELDS = {
  /**
   * Which traces are stored. Each mode keeps or drops a trace whole. Default: { mode: all }.
   * @example { mode: "tail", slowerThan: "2s", percentage: 5 }
   */
  sampling: sampling.default({ mode: "all" }),
  /** OTLP endpoints of your own, which get the same traces as Tempo. Default: none. */
  export: z
    .array(destination)
    .check(guardRail(z.maxLength(5)))
    .superRefine(distinct(({ name }) => name, "name"))
    .optional(),
  /** Combinations of span name, kind and status with their own span metrics, for each service. Default: 500. */
  maxOperations: count(1, 100_000, 0).default(500),
};

export type TracePipelineSite = GatewaySite & {
  logs: MaskOptions;
  traces: z.output<z.ZodObject<typeof TRACE_PIPELINE_FIELDS>>;
};
