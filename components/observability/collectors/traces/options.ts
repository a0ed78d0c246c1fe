import { z } from "zod";
import { type Duration, toSeconds } from "../../../../lib/duration";
import { count, duration, numeric } from "../../../../lib/options/fields";
import { secretKey, secretName } from "../../../../lib/options/names";
import { distinct, guardRail, rule } from "../../../../lib/options/rules";
import { isMap } from "../../../../lib/values";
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

const inSecret = z.strictObject({
  /** A Secret of yours in the monitoring namespace. */
  secret: secretName,
  /** The Secret's key. */
  key: secretKey,
});
export type SecretKey = z.output<typeof inSecret>;

// A problem is printed with the value at its path, so those about a credential point beside it.
const headerValue = z
  .custom<SecretKey>(isMap, {
    path: ["secret"],
    error: "is missing. A header's value stays in a Secret: write { secret: NAME, key: KEY }.",
  })
  .pipe(inSecret);

const hasCredentials = (endpoint: string): boolean => /[@?]/.test(endpoint);
const CREDENTIALS_ADVICE = "is where credentials go, by way of a Secret. Take the user or query out of the endpoint.";

function endpointProblem({ endpoint, protocol }: { endpoint: string; protocol?: string }): string | undefined {
  if (hasCredentials(endpoint)) return undefined;
  if (!/^https?:\/\/[\w.[][\w.:/~%[\]-]*$/.test(endpoint) || !URL.canParse(endpoint))
    return "is not an http or https URL. Write one such as https://otlp.example.com:4317.";
  if (protocol === "http") return undefined;
  const { pathname, port } = new URL(endpoint);
  if (pathname !== "/") return "has a path, which gRPC cannot use. Remove it, or set protocol: http.";
  return port === "4318" && !protocol ? "has OTLP's HTTP port. Set protocol: http, or use port 4317." : undefined;
}

const NOT_A_NAME = 'is not a plain name. Use lower-case letters, digits and "-".';

const destination = z
  .strictObject({
    /** Names the exporter and its queue on disk. */
    name: z
      .string()
      .regex(/^[\w.-]+$/, { error: NOT_A_NAME, abort: true })
      .check(guardRail(z.regex(/^[a-z][a-z0-9-]{0,39}$/, NOT_A_NAME))),
    /** An http or https URL. https turns TLS on. Over HTTP, /v1/traces is added unless the path ends with it. */
    endpoint: z.string(),
    /** OTLP's transport. Default: grpc. */
    protocol: z.enum(["grpc", "http"]).optional(),
    /** Each header's value, as { secret, key } of a Secret in the monitoring namespace. Default: none. */
    headers: z.record(z.string().regex(/^[\w.-]+$/, "is not a header's name."), headerValue).default({}),
    /** The PEM certificate of a private authority, as { secret, key }. Default: the public authorities. */
    ca: inSecret.optional(),
  })
  .check(guardRail(rule(({ endpoint }) => (hasCredentials(endpoint) ? CREDENTIALS_ADVICE : undefined), "headers")))
  .superRefine(rule(endpointProblem, "endpoint"))
  .refine(({ ca, endpoint }) => !ca || !endpoint.startsWith("http:"), {
    path: ["ca"],
    error: "needs TLS. Use an https endpoint.",
  });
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

export type TracePipelineSite = GatewaySite & { traces: z.output<z.ZodObject<typeof TRACE_PIPELINE_FIELDS>> };
