import { DAY } from "../../../lib/duration";
import { parseQuantity } from "../../../lib/quantity";
import { figure } from "../../../lib/wording";
import { prometheusChartRetention } from "../../../policy/effective/prometheus";
import type { PlannedRelease } from "../../helm/releases";
import { at } from "../../part-api/against/chart-values";
import { BYTES_A_SAMPLE, sampleRate, type Usage } from "../../part-api/cost/usage";
import type { Capacity } from "../../recording/types";

const GIB = 2 ** 30;

/** The part of its disk that the stack lets Prometheus fill. */
const DISK_SHARE = 0.8;

/** The most that `metrics.diskGiB` takes. */
const LARGEST_DISK_GIB = 16_384;

const DISK_SIZE = "prometheus.prometheusSpec.storageSpec.volumeClaimTemplate.spec.resources.requests.storage";

function remedy(neededGiB: number, capGiB: number, diskGiB: number): string {
  const neededDisk = Math.ceil(neededGiB / DISK_SHARE);
  if (neededDisk > LARGEST_DISK_GIB)
    return `That needs ${neededDisk} GiB, more than metrics.diskGiB can be. Shorten retention.metrics.`;
  // A limit that helmValues state does not follow the disk.
  const heldBack = capGiB < neededGiB && capGiB !== Math.floor(diskGiB * DISK_SHARE);
  const steps = [
    ...(diskGiB < neededDisk ? [`metrics.diskGiB to ${neededDisk}`] : []),
    ...(heldBack ? [`retentionSize in helmValues to ${neededGiB}GiB`] : []),
  ];
  return `Set ${steps.join(" and ")}, or shorten retention.metrics.`;
}

/** How long Prometheus's data lasts before its size limit, or else its disk, is reached. */
export function capacity({ urn, values }: PlannedRelease, usage: Usage): Capacity[] {
  const { periods, caps } = prometheusChartRetention(values);
  const diskGiB = (parseQuantity(at(values, DISK_SIZE)) ?? Infinity) / GIB;
  const capGiB = Math.min(...caps.map(({ bytes }) => bytes / GIB));
  const limitGiB = Math.min(capGiB, diskGiB);
  const gibPerDay = (usage.metricsSamplesPerSecond * BYTES_A_SAMPLE * DAY) / GIB;
  const held = limitGiB / gibPerDay;
  if (periods.length === 0 || !Number.isFinite(held)) return [];

  const days = Math.floor(held * 10) / 10;
  const wanted = Math.max(...periods.map(({ seconds }) => seconds / DAY));
  const retentionDays = Number.isFinite(wanted) ? wanted : null;
  const assumption = sampleRate(usage);
  const result: Capacity = { signal: "metrics", urn, limitGiB, days, retentionDays, assumption };
  if (retentionDays === null || held >= retentionDays) return [result];
  const warning =
    `The disk holds about ${figure(days)} days of metrics, not the ${figure(retentionDays)} of the retention, at ${assumption}. ` +
    remedy(Math.ceil(retentionDays * gibPerDay), capGiB, diskGiB);
  return [{ ...result, warning }];
}
