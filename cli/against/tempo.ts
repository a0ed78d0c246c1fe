import { CHARTS } from "../../components/charts";
import type { PlannedRelease } from "../helm/releases";
import { countAt, textAt } from "./disks/holder";
import type { Hazard } from "./types";

const DRAIN = "stop sending traces and wait until the block-builders have no consumer lag";

/** Both modes read the same bucket, but neither reads what the other has not put there yet. */
export function tempoModeHazard({ name, urn, chart }: PlannedRelease): Hazard {
  const [change, where, first] =
    chart === CHARTS.tempo.chart
      ? ["monolithic to distributed", "on its disk", "stop sending traces and POST /flush to Tempo"]
      : ["distributed to monolithic", "in Kafka", DRAIN];
  return {
    kind: "store",
    urn,
    message: `${name} changes from ${change}. Traces that are only ${where}, and not in the bucket yet, are lost.`,
    fix: `Keep traces.mode, or first ${first}. Delete any old claim afterwards. helmValues.tempo goes to another chart, with other keys.`,
  };
}

/** Changes after which nothing reads some of the spans that wait in Kafka. */
export function kafkaHazards(old: PlannedRelease, now: PlannedRelease): Hazard[] {
  const source = ({ values }: PlannedRelease): string =>
    ["topic", "address"]
      .map((key) => textAt(values, `tempo.structuredConfig.ingest.kafka.${key}`, textAt(values, `ingest.kafka.${key}`)))
      .join(" at ");
  const partitions = ({ values }: PlannedRelease): number =>
    countAt(values, "blockBuilder.replicas", 3) * countAt(values, "blockBuilder.config.partitions_per_instance");
  const hazard = (change: string, fix: string): Hazard[] => [
    {
      kind: "store",
      urn: old.urn,
      message: `${old.name} ${change}. Spans that are left behind in Kafka never reach the bucket.`,
      fix,
    },
  ];
  if (source(old) !== source(now))
    return hazard(
      `moves from topic ${source(old)} to ${source(now)}`,
      `Unless both name the same topic of one cluster, first ${DRAIN}.`,
    );
  if (partitions(now) >= partitions(old)) return [];
  return hazard(
    `reads ${partitions(now)} Kafka partitions in place of ${partitions(old)}`,
    "Keep traces.kafka.partitions, or first POST /live-store/prepare-partition-downscale to each live-store that goes, and wait until its partition has no consumer lag.",
  );
}
