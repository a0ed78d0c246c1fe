import { z } from "zod";
import type { Site } from "../../../contracts/site";
import { diskOption } from "../../../contracts/sizes";
import { GATEWAY_SIZES } from "./sizes";

export const gatewayOptions = z.strictObject({
  /**
   * Each replica's disk, which its queues follow: they hold data while a store is away. It can grow, and never shrink.
   * Default: 4, 10 or 20, by size.
   */
  diskGiB: diskOption(1),
});

export type GatewaySite = Site & { gateway: z.output<typeof gatewayOptions> };

export const gatewayDiskGiB = ({ size, gateway }: GatewaySite): number =>
  gateway.diskGiB ?? GATEWAY_SIZES[size].diskGiB;
