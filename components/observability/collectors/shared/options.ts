import { z } from "zod";
import type { MetricDrop } from "../../../contracts/metric-drops";
import type { Site } from "../../../contracts/site";
import { diskOption } from "../../../contracts/sizes";
import type { MaybeOutput, Resolved } from "../../../support/outputs";
import { GATEWAY_SIZES } from "./sizes";

export const gatewayOptions = z.strictObject({
  /**
   * The disk of each gateway replica. A larger one gives more room to the queues that hold data while a store is down.
   * It can grow, but never shrink. Default: 4, 10 or 20, by size.
   */
  diskGiB: diskOption(1),
});

export type GatewayOptions = Site & {
  gateway: z.output<typeof gatewayOptions>;
  metrics: { drop: MaybeOutput<MetricDrop[]>; sampleLimit: MaybeOutput<number>; otlpSampleLimit?: MaybeOutput<number> };
  /** What other parts have it run on the resource of each span and metric. */
  resourceStatements?: string[];
};

/** A collector's configuration is worked out as a whole, once the options in it have resolved. */
export type GatewaySite = Resolved<GatewayOptions>;

/** The options that a collector's configuration reads. */
export const CONFIG_OPTIONS = [
  "environment",
  "connections",
  "hub.name",
  "gateway.diskGiB",
  "logs.drop",
  "logs.export",
  "logs.formats",
  "logs.mask",
  "logs.maskDefaults",
  "metrics.drop",
  "metrics.otlpSampleLimit",
  "metrics.sampleLimit",
  "traces.export",
  "traces.maxOperations",
  "traces.sampling",
];

export const gatewayDiskGiB = <GiB>({
  size,
  gateway,
}: Pick<Site, "size"> & { gateway: { diskGiB?: GiB } }): GiB | number => gateway.diskGiB ?? GATEWAY_SIZES[size].diskGiB;
