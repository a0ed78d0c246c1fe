import { z } from "zod";
import { numeric } from "../../lib/options/fields";

const amount = numeric(z.number().min(0).max(1e12)).optional();

export const costOptions = z.strictObject({
  /** What Prometheus takes in, from which plan tells how many days its disk holds. Default: by size. */
  metricsSamplesPerSecond: numeric(z.number().min(1).max(1e12)).optional(),
  /** What Loki writes to S3 in a day, after compression. Default: by size. */
  logsGbPerDay: amount,
  /** What Tempo writes to S3 in a day, after compression. Default: by size. */
  tracesGbPerDay: amount,
  /** PUT and LIST requests, over all buckets. Default: by size. */
  s3WritesPerMonth: amount,
  /** GET requests, over all buckets. Default: by size. */
  s3ReadsPerMonth: amount,
  /** Data through all NAT gateways. Default: by size. */
  natGbPerMonth: amount,
  /** Control-plane logs. Default: by size. */
  cloudWatchGbPerMonth: amount,
  /** What Fargate pods log, where fargate.cloudWatchLogs is enabled. Default: by size. */
  fargateLogsGbPerMonth: amount,
  /** Average capacity units of each load balancer. Default: by size. */
  loadBalancerLcus: amount,
  /** How long a Job's pod runs on Fargate, its image pull included. Default: by size. */
  jobMinutes: amount,
});
