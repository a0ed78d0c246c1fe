import type { FargateSize } from "./fargate-sizes";

export const HOURS_PER_MONTH = 730;

/** On-demand list prices in US dollars. Nothing else states a price. docs/cost.md says where they come from. */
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
  instanceHour: {
    "c6g.large": 0.068,
    "c6g.xlarge": 0.136,
    "c7g.large": 0.0725,
    "c7g.xlarge": 0.145,
    "c8g.large": 0.07976,
    "c8g.xlarge": 0.15952,
    "m5.large": 0.096,
    "m5.xlarge": 0.192,
    "m6g.large": 0.077,
    "m6g.xlarge": 0.154,
    "m6i.large": 0.096,
    "m6i.xlarge": 0.192,
    "m7g.large": 0.0816,
    "m7g.xlarge": 0.1632,
    "m7i.large": 0.1008,
    "m7i.xlarge": 0.2016,
    "m8g.large": 0.08976,
    "m8g.xlarge": 0.17952,
    "r6g.large": 0.1008,
    "r6g.xlarge": 0.2016,
    "r7g.large": 0.1071,
    "r7g.xlarge": 0.2142,
    "r8g.large": 0.11782,
    "r8g.xlarge": 0.23564,
    "t3.large": 0.0832,
    "t3.xlarge": 0.1664,
    "t4g.large": 0.0672,
    "t4g.medium": 0.0336,
    "t4g.xlarge": 0.1344,
  } as Readonly<Record<string, number>>,
  /** An assumption, not a price: what Spot costs as a share of on-demand. It varies by type, zone and day. */
  spotShare: 0.5,
  gp3GbMonth: 0.08,
  nat: { hour: 0.045, gb: 0.045 },
  publicAddressHour: 0.005,
  snapshotGbMonth: 0.05,
  fargate: { vcpuHour: 0.04048, gbHour: 0.004445 },
  s3: { gbMonth: 0.023, thousandWrites: 0.005, thousandReads: 0.0004 },
  loadBalancer: { hour: 0.0225, lcuHour: 0.006 },
  cloudWatchLogs: { gbIngested: 0.5, gbMonth: 0.03 },
} as const;

/** What a Fargate pod of this size costs for an hour. */
export const fargateHourlyUsd = ({ vcpu, memoryGb }: FargateSize): number =>
  vcpu * PRICES.fargate.vcpuHour + memoryGb * PRICES.fargate.gbHour;
