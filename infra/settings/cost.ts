import { z } from "zod";
import type { Size } from "../../components/sizes";
import { numeric } from "./fields";

const amount = (meaning: string): z.ZodOptional<z.ZodType<number>> =>
  numeric(z.number().min(0).max(1e12)).optional().describe(`${meaning} Default: by size.`);

export const cost = z
  .strictObject({
    logsGbPerDay: amount("What Loki writes to S3 in a day, after compression."),
    tracesGbPerDay: amount("What Tempo writes to S3 in a day, after compression."),
    s3WritesPerMonth: amount("PUT and LIST requests, over all buckets."),
    s3ReadsPerMonth: amount("GET requests, over all buckets."),
    natGbPerMonth: amount("Data through all NAT gateways."),
    cloudWatchGbPerMonth: amount("Control-plane logs."),
    fargateLogsGbPerMonth: amount("What Fargate pods log, where fargate.cloudWatchLogs is enabled."),
    loadBalancerLcus: amount("Average capacity units of each load balancer."),
    jobMinutes: amount("How long a Job's pod runs on Fargate, its image pull included."),
  })
  .describe("The usage that the cost estimate assumes. It changes nothing that is deployed. Default: by size.");

export type Usage = Required<z.output<typeof cost>>;

const ANY_SIZE = { loadBalancerLcus: 1, jobMinutes: 2 };

/** Starting points, not measurements. */
export const DEFAULT_USAGE: Record<Size, Usage> = {
  laptop: {
    ...ANY_SIZE,
    logsGbPerDay: 0.1,
    tracesGbPerDay: 0.1,
    s3WritesPerMonth: 300_000,
    s3ReadsPerMonth: 1_000_000,
    natGbPerMonth: 20,
    cloudWatchGbPerMonth: 10,
    fargateLogsGbPerMonth: 1,
  },
  small: {
    ...ANY_SIZE,
    logsGbPerDay: 1,
    tracesGbPerDay: 1,
    s3WritesPerMonth: 300_000,
    s3ReadsPerMonth: 1_000_000,
    natGbPerMonth: 20,
    cloudWatchGbPerMonth: 10,
    fargateLogsGbPerMonth: 10,
  },
  medium: {
    ...ANY_SIZE,
    logsGbPerDay: 5,
    tracesGbPerDay: 5,
    s3WritesPerMonth: 1_000_000,
    s3ReadsPerMonth: 5_000_000,
    natGbPerMonth: 100,
    cloudWatchGbPerMonth: 30,
    fargateLogsGbPerMonth: 50,
  },
  large: {
    ...ANY_SIZE,
    logsGbPerDay: 20,
    tracesGbPerDay: 20,
    s3WritesPerMonth: 5_000_000,
    s3ReadsPerMonth: 25_000_000,
    natGbPerMonth: 500,
    cloudWatchGbPerMonth: 100,
    fargateLogsGbPerMonth: 200,
  },
};
