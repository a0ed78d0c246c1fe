import type { FargateSize } from "./fargate-sizes";

export const HOURS_PER_MONTH = 730;

/**
 * On-demand list prices in US dollars. Those of PrivateLink, ALBs and reading metrics are from third parties' notes, and
 * the others from Infracost's test data. Those of instances are in data/, whose files name their sources.
 */
export const PRICES = {
  /** Also the day on which a version's support is judged, so that a plan does not depend on the clock. */
  date: "2026-12-21",
  regions: ["us-east-1", "us-west-2"] as readonly string[],
  clusterHour: { standard: 0.1, extended: 0.6 },
  /** A version newer than these is in standard support. */
  standardSupportEnds: {
    "1.33": "2026-07-29",
    "1.34": "2026-12-02",
    "1.35": "2027-03-27",
    "1.36": "2027-08-02",
  } as Readonly<Record<string, string>>,
  /** A version that is no newer than one whose day has come is gone. */
  extendedSupportEnds: {
    "1.31": "2026-11-26",
    "1.32": "2027-03-23",
    "1.33": "2027-07-29",
    "1.34": "2027-12-02",
  } as Readonly<Record<string, string>>,
  /** An assumption, not a price: what Spot costs as a share of on-demand. It varies by type, zone and day. */
  spotShare: 0.5,
  gp3GbMonth: 0.08,
  nat: { hour: 0.045, gb: 0.045 },
  publicAddressHour: 0.005,
  snapshotGbMonth: 0.05,
  fargate: { vcpuHour: 0.04048, gbHour: 0.004445 },
  s3: { gbMonth: 0.023, thousandWrites: 0.005, thousandReads: 0.0004 },
  loadBalancer: { hour: 0.0225, lcuHour: 0.006, applicationLcuHour: 0.008 },
  privateLink: { zoneHour: 0.01, gb: 0.01, otherRegionGb: 0.02, otherRegionHour: 0.05 },
  cloudWatchMetrics: { thousandRead: 0.01 },
  cloudWatchLogs: { gbIngested: 0.5, gbMonth: 0.03 },
} as const;

/** What a Fargate pod of this size costs for an hour. */
export const fargateHourlyUsd = ({ vcpu, memoryGb }: FargateSize): number =>
  vcpu * PRICES.fargate.vcpuHour + memoryGb * PRICES.fargate.gbHour;
