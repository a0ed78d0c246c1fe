import { z } from "zod";
import { autoscalerProblems } from "../../components/workloads/autoscaler/problems";
import type { AutoscalerMetric } from "../../components/workloads/autoscaler/spec";
import type { Duration } from "../../components/support/duration";
import { distinct, duration, numeric, percentage, scalarText } from "./fields";
import { match } from "./matchers";

const text = scalarText(z.string());
const number = numeric(z.number());
/** Unlike other durations, it may be zero. */
const wait = text.transform((value) => (value === "0" ? "0s" : value) as Duration);

const metric = z
  .strictObject({
    name: text.describe("Unique in the autoscaler, such as requests_per_second."),
    target: number.describe("The value for each pod that scaling aims at."),
    rate: z.string().optional().describe("A counter, whose rate a second is taken for each pod. Default: none."),
    gauge: z.string().optional().describe("A gauge, taken for each pod. Default: none."),
    query: z.string().optional().describe("PromQL for one number, such as a queue's length. Default: none."),
    logField: z
      .union([z.string(), z.array(text)])
      .optional()
      .describe("A number in the pods' JSON logs. Default: none."),
    matchers: z
      .record(z.string(), match)
      .optional()
      .describe("Which series of rate or gauge count, by label. Default: all."),
    window: duration.optional().describe("For rate and logField. Default: 2m."),
    quantile: number.optional().describe("For logField. Default: 0.95."),
    app: text.optional().describe("For logField: the logs' app label."),
    container: text.optional().describe("For logField. Default: every container."),
  })
  // `autoscalerProblems` holds it to one source.
  .transform((stated) => stated as AutoscalerMetric);

const autoscaler = z
  .strictObject({
    deployment: text.describe("The Deployment's name. It must not set spec.replicas."),
    namespace: text.describe("The Deployment's namespace."),
    minReplicas: number.optional().describe("Default: 1."),
    maxReplicas: number.describe("The most pods."),
    cpu: percentage.optional().describe("The CPU use to aim at, as a percentage of requests. Default: none."),
    memory: percentage.optional().describe("The memory use to aim at, as a percentage of requests. Default: none."),
    metrics: z.array(metric).optional().describe("Whichever asks for the most pods decides. Default: none."),
    stabilization: z
      .strictObject({
        up: wait.optional().describe("Default: 1m."),
        down: wait.optional().describe("Default: 5m."),
      })
      .optional()
      .describe("How long a need for more pods, or for fewer, must last. Default: each key's own."),
  })
  .superRefine((spec, context) => {
    for (const [path, message] of autoscalerProblems(spec)) context.addIssue({ code: "custom", path, message });
  });

export const autoscalers = z
  .array(autoscaler)
  .superRefine(distinct(({ namespace, deployment }) => `${namespace}/${deployment}`, "deployment"))
  .describe("Scale Deployments on CPU, memory, metrics or logs. Default: none.");
