import { PRICES } from "../../components/aws/prices";
import { priceFactor, regionTable } from "../../components/aws/regions";
import { objectsOf } from "../../policy/model/objects";
import { releasesOf } from "../helm/releases";
import { type Charge, hundredths } from "../part-api/cost/charge";
import { defaultUsage, type Usage } from "../part-api/cost/usage";
import { partsOf } from "../parts";
import type { Cost, CostLine, PlannedResource } from "../recording/types";
import { controlPlaneCharges } from "./control-plane";
import { fargateCharges } from "./fargate";
import { leftOutOf } from "./left-out";
import { leftOutNotes } from "./left-out-names";
import { ingressCharges, networkCharges } from "./network";
import { nodeCharges } from "./nodes";
import { privateLinkCharges } from "./private-link";
import { snapshotCharges } from "./snapshots";
import { storedDataCharges } from "./stored-data";
import { claimCharges } from "./volumes";

function addedUp(charges: Charge[]): Charge[] {
  const byItem = new Map<string, Charge>();
  for (const charge of charges) {
    const quantity = charge.quantity + (byItem.get(charge.item)?.quantity ?? 0);
    byItem.set(charge.item, { ...charge, quantity });
  }
  return [...byItem.values()].filter(({ quantity }) => quantity > 0);
}

/** What a region's prices are, as a multiple of the listed ones. There is a note unless they are the listed ones. */
function regionalPrices(region: string): { factor: number; note?: string } {
  const [base] = PRICES.regions;
  const factor = priceFactor(region);
  if (factor === undefined)
    return { factor: 1, note: `Approximate: ${region} is not in the price table, so the prices are those of ${base}.` };
  if (PRICES.regions.includes(region)) return { factor };
  const ratio = `the median ratio for EC2 in ${region} on ${regionTable().factorsAsOf}`;
  return {
    factor,
    note: `Approximate: prices are those of ${base} times ${factor}, ${ratio}. Clusters and addresses are not scaled.`,
  };
}

/** The estimate of a stack that has nothing in AWS. */
export function noCost(): Cost {
  return { monthlyUsd: 0, lines: [], pricing: "listed", pricesAsOf: PRICES.date, notes: [], leftOut: [] };
}

/** What the planned resources cost in a month. Only what no plan can know, the usage, comes from settings. */
export function estimateCost(resources: PlannedResource[], region: string, assumed?: Partial<Usage>): Cost {
  const usage = { ...defaultUsage(), ...assumed };
  const releases = releasesOf(resources);
  const objects = resources.flatMap(objectsOf).map(({ object }) => object);
  const every = [
    ...controlPlaneCharges(resources),
    ...nodeCharges(resources),
    ...claimCharges(releases, objects),
    ...snapshotCharges(resources, releases),
    ...fargateCharges(resources, objects, usage.jobMinutes),
    ...networkCharges(resources, releases, objects, usage),
    ...ingressCharges(resources, usage),
    ...privateLinkCharges(resources, usage),
    ...storedDataCharges(resources, usage),
    ...releases.flatMap((one) => partsOf(one.chart).flatMap((part) => part.callCharges?.(one, usage) ?? [])),
  ];
  const charges = addedUp(every);
  const leftOut = leftOutOf(resources, every);

  const regional = regionalPrices(region);
  const lines = charges.map(({ id, item, quantity, unit, rate, caveat, isFlat }): CostLine => ({
    item,
    quantity: hundredths(quantity),
    monthlyUsd: rate === null ? null : hundredths(quantity * rate * (isFlat ? 1 : regional.factor)),
    id,
    unit,
    pricing: rate === null ? "unpriced" : caveat || regional.note ? "approximate" : "listed",
  }));
  const notes = charges.flatMap(({ rate, caveat }) =>
    caveat ? [`${rate === null ? "Unpriced, and missing from the total" : "Approximate"}: ${caveat}`] : [],
  );
  if (regional.note && lines.length > 0) notes.unshift(regional.note);
  return {
    monthlyUsd: hundredths(lines.reduce((sum, { monthlyUsd }) => sum + (monthlyUsd ?? 0), 0)),
    lines,
    pricing: lines.some(({ pricing }) => pricing === "unpriced") ? "unpriced" : notes.length ? "approximate" : "listed",
    pricesAsOf: PRICES.date,
    notes: [...new Set(notes), ...leftOutNotes(leftOut)],
    leftOut,
  };
}
