import { readFileSync } from "node:fs";
import { ownFile } from "../../lib/package";
import { PRICES } from "./prices";

export interface RegionFacts {
  /** Each zone's id by its name, as one account sees them. It is empty where the zones are not known. */
  zoneIds: Record<string, string>;
  /** What EC2 costs here, as a multiple of its price in us-east-1. */
  priceFactor?: number;
}

interface RegionTable {
  offeringsAsOf: string;
  factorsAsOf: string;
  regions: Record<string, RegionFacts>;
}

let table: RegionTable | undefined;

export const regionTable = (): RegionTable =>
  (table ??= JSON.parse(readFileSync(ownFile("components/aws/data/regions.json"), "utf8")) as RegionTable);

/** Undefined for a region that the table lacks. */
export function regionFacts(region: string): RegionFacts | undefined {
  const { regions } = regionTable();
  return Object.hasOwn(regions, region) ? regions[region] : undefined;
}

/** What a region's prices are, as a multiple of the listed ones. Undefined if that is not known. */
export const priceFactor = (region: string): number | undefined =>
  PRICES.regions.includes(region) ? 1 : regionFacts(region)?.priceFactor;

/** Zones in which EKS cannot place a control plane. */
export const ZONES_WITHOUT_EKS = ["use1-az3", "usw1-az2", "cac1-az3"];

/** The names of the zones that a network can take, in the order in which it takes them. Empty if they are not known. */
export const eksZones = (region: string): string[] =>
  Object.entries(regionFacts(region)?.zoneIds ?? {})
    .filter(([, id]) => !ZONES_WITHOUT_EKS.includes(id))
    .map(([name]) => name);
