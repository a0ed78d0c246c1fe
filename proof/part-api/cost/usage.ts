import { byName } from "../../../lib/values";
import { figure } from "../../../lib/wording";
import type { Size } from "../../../components/contracts/sizes";

/** Starting points, not measurements. */
const BY_SIZE = {
  metricsSamplesPerSecond: { laptop: 1000, small: 3000, medium: 10_000, large: 20_000 },
  logsGbPerDay: { laptop: 0.1, small: 1, medium: 5, large: 20 },
  tracesGbPerDay: { laptop: 0.1, small: 1, medium: 5, large: 20 },
  s3WritesPerMonth: { laptop: 300_000, small: 300_000, medium: 1_000_000, large: 5_000_000 },
  s3ReadsPerMonth: { laptop: 1_000_000, small: 1_000_000, medium: 5_000_000, large: 25_000_000 },
  natGbPerMonth: { laptop: 20, small: 20, medium: 100, large: 500 },
  cloudWatchGbPerMonth: { laptop: 10, small: 10, medium: 30, large: 100 },
  fargateLogsGbPerMonth: { laptop: 1, small: 10, medium: 50, large: 200 },
  hubGbPerMonth: { laptop: 10, small: 100, medium: 500, large: 2000 },
  loadBalancerLcus: { laptop: 1, small: 1, medium: 1, large: 1 },
  awsResources: { laptop: 2, small: 2, medium: 5, large: 10 },
  jobMinutes: { laptop: 2, small: 2, medium: 2, large: 2 },
} satisfies Record<string, Record<Size, number>>;

/** The upper end of "an average of only 1-2 bytes per sample", in Prometheus's docs/storage.md. */
export const BYTES_A_SAMPLE = 2;

/** What a bill or a disk depends on, and no plan can know. */
export type Usage = Record<keyof typeof BY_SIZE, number>;

/** The stated rate of samples, as a warning names it. */
export const sampleRate = ({ metricsSamplesPerSecond }: Usage): string =>
  `${figure(metricsSamplesPerSecond)} samples a second (cost.metricsSamplesPerSecond) of ${BYTES_A_SAMPLE} bytes each`;

export const defaultUsage = (size: Size = "small"): Usage =>
  byName(Object.keys(BY_SIZE) as (keyof Usage)[], (key) => BY_SIZE[key][size]);
