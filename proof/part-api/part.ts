import type { Connections } from "../../components/contracts/addresses";
import type { PartId } from "../../components/observability/parts";
import type { Values } from "../../lib/values";
import type { PlannedRelease } from "../helm/releases";
import type { Capacity, PlannedResource } from "../recording/types";
import type { DiskHolder } from "./against/holder";
import type { Baseline, Hazard, Verdicts } from "./against/types";
import type { PartChecks } from "./check/rule";
import type { Charge } from "./cost/charge";
import type { Usage } from "./cost/usage";
import type { Probe } from "./smoke/hops";
import type { Addresses } from "./smoke/types";

/** What the proofs know about one part of a stack. A function that takes a release gets only those of the part's `charts`. */
export interface PartProof {
  /** The id of the part in components/. */
  id: PartId;
  charts: string[];
  /** What a release renders that holds disks, worked out without Helm. `against` guards them, and `cost` prices them. */
  holders?(release: PlannedRelease): DiskHolder[];
  /** Makes the part a store: the sections of its configuration that say where its objects are. */
  storage?(release: PlannedRelease): Values;
  /** What an upgrade in place loses, beyond disks and buckets. */
  upgradeHazards?(old: PlannedRelease, now: PlannedRelease, today: Date): Hazard[];
  /** What is lost when a release leaves one of the part's charts for another. */
  chartChange?(old: PlannedRelease): Hazard;
  /** What is lost when a release is removed, where that is not what is on its disks. */
  removal?(old: PlannedRelease): Hazard;
  /** What an upgrade deletes by design, beyond the periods that policy/effective reads. */
  retentionWarnings?(old: PlannedRelease, now: PlannedRelease): Hazard[];
  /** Verdicts that need the whole of both plans. */
  verdicts?(before: Baseline, after: Baseline): Verdicts;
  /** What a release keeps in S3, in a stack that makes buckets. */
  bucketCharges?(release: PlannedResource, usage: Usage, all: PlannedResource[]): Charge[];
  /** What AWS charges for the calls that a release makes. */
  callCharges?(release: PlannedRelease, usage: Usage): Charge[];
  /** How long a release's disks last. */
  capacity?(release: PlannedRelease, usage: Usage): Capacity[];
  /** Warnings of what else a release cannot hold at the stated usage. */
  shortfalls?(release: PlannedRelease, usage: Usage): string[];
  /** Imported on demand, like `probes`, so that `plan` loads neither. */
  checks?(): Promise<{ checks: PartChecks }>;
  probes?(): Promise<{ probes: Probe[] }>;
  /** Whether `smoke` lists its probes, and reaches its addresses, only for a stack that has it. */
  probedOnlyWhenOn?: boolean;
  /** Each name by which `smoke` can blame it, and the command that shows why. */
  hops?: Record<string, string>;
  /** The ports that `smoke` forwards to. */
  addresses?(connections: Connections): Addresses;
}
