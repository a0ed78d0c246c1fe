import { z } from "zod";
import { TAIL_DEFAULTS } from "../../components/observability/collectors/traces/options";
import { type Duration, parseDuration } from "../../components/support/duration";
import { isMap } from "../../components/support/values";
import { count, distinct, duration, numeric, rule } from "./fields";

const percentage = numeric(z.number().min(0).max(100));

function waitProblem(tail: { slowerThan?: Duration; decisionWait?: Duration }): string | undefined {
  const { slowerThan = TAIL_DEFAULTS.slowerThan, decisionWait = TAIL_DEFAULTS.decisionWait } = tail;
  const [slow, wait] = [parseDuration(String(slowerThan)), parseDuration(String(decisionWait))];
  if (slow === undefined || wait === undefined) return undefined;
  if (wait < 1 || wait > 600) return `waits ${decisionWait} for each trace. Set decisionWait between 1s and 10m.`;
  if (wait > slow) return undefined;
  return `decides after ${decisionWait}, before a trace can prove slower than ${slowerThan}. Raise decisionWait, or lower slowerThan.`;
}

const sampling = z.discriminatedUnion(
  "mode",
  [
    z.strictObject({ mode: z.literal("all").describe("all keeps every trace.") }),
    z.strictObject({
      mode: z.literal("percentage").describe("percentage keeps a share."),
      percentage: percentage.describe("The share of traces to keep, from 0 to 100."),
    }),
    z.strictObject({
      mode: z.literal("rate-limit").describe("rate-limit keeps traces up to a rate."),
      spansPerSecond: count(1, 10_000_000).describe("For all of the gateway's replicas together."),
    }),
    z
      .strictObject({
        mode: z.literal("tail").describe("tail keeps slow and failed traces, and a share of the rest."),
        slowerThan: duration.optional().describe("Keep traces that last longer, and those with an error. Default: 1s."),
        percentage: percentage.optional().describe("The share of the other traces to keep. Default: 10."),
        decisionWait: duration.optional().describe("From a trace's first span to its decision. Default: 30s."),
      })
      .superRefine(rule(waitProblem)),
  ],
  { error: "needs a mode of all, percentage, rate-limit or tail, as in { mode: tail }." },
);

const secretKey = z.strictObject({
  secret: z
    .string()
    .regex(/^[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?$/, "is not a Secret's name.")
    .describe("A Secret of yours in the monitoring namespace."),
  key: z
    .string()
    .regex(/^[\w.-]{1,253}$/, "is not a Secret's key.")
    .describe("The Secret's key."),
});

// A problem is printed with the value at its path, so those about a credential point beside it.
const headerValue = z
  .unknown()
  .superRefine(
    rule(
      (value) =>
        isMap(value) ? undefined : "is missing. A header's value stays in a Secret: write { secret: NAME, key: KEY }.",
      "secret",
    ),
  )
  .pipe(secretKey);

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

const destination = z
  .strictObject({
    name: z
      .string()
      .regex(/^[a-z][a-z0-9-]{0,39}$/, 'is not a plain name. Use lower-case letters, digits and "-".')
      .describe("Names the exporter and its queue."),
    endpoint: z.string().describe("An http or https URL. https turns TLS on."),
    protocol: z.enum(["grpc", "http"]).optional().describe("Default: grpc."),
    headers: z
      .record(z.string().regex(/^[\w.-]+$/, "is not a header's name."), headerValue)
      .optional()
      .describe("Each header's value, as { secret, key } of a Secret in the monitoring namespace. Default: none."),
    ca: secretKey
      .optional()
      .describe("The PEM certificate of a private authority, as { secret, key }. Default: the public authorities."),
  })
  .superRefine(rule(({ endpoint }) => (hasCredentials(endpoint) ? CREDENTIALS_ADVICE : undefined), "headers"))
  .superRefine(rule(endpointProblem, "endpoint"))
  .superRefine(
    rule(
      ({ ca, endpoint }) => (ca && endpoint.startsWith("http:") ? "needs TLS. Use an https endpoint." : undefined),
      "ca",
    ),
  );

export const TRACE_PIPELINE_FIELDS = {
  sampling: sampling.optional().describe("Which traces are stored. Default: { mode: all }."),
  export: z
    .array(destination)
    .max(5)
    .superRefine(distinct(({ name }) => name, "name"))
    .optional()
    .describe("OTLP endpoints of your own, which get the same traces as Tempo. Default: none."),
  maxOperations: count(1, 100_000)
    .optional()
    .describe(
      "Combinations of span name, kind and status with their own span metrics, for each service. Default: 500.",
    ),
};
