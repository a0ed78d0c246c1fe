import { DAY } from "../../../lib/duration";
import { parseQuantity } from "../../../lib/quantity";
import { figure } from "../../../lib/wording";
import { isOurThanosChart } from "../../../policy/effective/thanos";
import type { PlannedRelease } from "../../helm/releases";
import { at } from "../../part-api/against/chart-values";
import { BYTES_A_SAMPLE, sampleRate, type Usage } from "../../part-api/cost/usage";

const GIB = 2 ** 30;

/** The longest block that the compactor makes. It holds one replica's samples. */
const BLOCK_DAYS = 14;

/** The compactor's disk must hold the blocks that it joins, and beside them the block that it makes. */
export function compactorShortfall({ values }: PlannedRelease, usage: Usage): string[] {
  if (!isOurThanosChart(values) || !at(values, "compact.enabled") || !at(values, "compact.persistence.enabled"))
    return [];
  const diskGiB = (parseQuantity(at(values, "compact.persistence.size")) ?? Infinity) / GIB;
  const neededGiB = Math.ceil((2 * usage.metricsSamplesPerSecond * BYTES_A_SAMPLE * BLOCK_DAYS * DAY) / GIB);
  if (neededGiB <= diskGiB) return [];
  return [
    `Thanos's compactor has ${figure(diskGiB)} GiB, and needs about ${figure(neededGiB)} to make a block of ${BLOCK_DAYS} days, at ${sampleRate(usage)}. ` +
      `With a full disk it neither downsamples nor deletes. Set metrics.longTerm.diskGiB to ${neededGiB}.`,
  ];
}
