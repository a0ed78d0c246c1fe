// The plan's prices, as rules. PromQL has no tables, so each number is a term that selects what it applies to.
import { groupBy } from "../../../lib/lists";
import { instancePrices } from "../../aws/instance-types";
import { PRICES } from "../../aws/prices";
import { priceFactor, regionTable } from "../../aws/regions";
import type { Recording } from "../../contracts/alerts";
import { atRegionalPrices, PRICE_FACTOR, PRICE_LABELS } from "../../contracts/cost";
import { KSM, onEc2, stateLabel } from "../common/pod-queries";
import { labelOfEach, withCopy, withLabel } from "./labels";
import { ITEMS, COST_METRICS as M } from "./metrics";

const namesByKey = <Key>(pairs: [Key, string][]): [Key, string[]][] =>
  [...groupBy(pairs, ([key]) => key)].map(([key, same]) => [key, same.map(([, name]) => name)]);

/** Joins terms in halves. Prometheus parses a rule each time that it runs, and takes twice as long over one long chain. */
function union(terms: string[]): string {
  if (terms.length <= 16) return terms.join("\nor ");
  const half = Math.ceil(terms.length / 2);
  return `(${union(terms.slice(0, half))})\nor (${union(terms.slice(half))})`;
}

/** Multiplies the series that `select` finds for some names by the number that those names share. */
const lookUp = (numbers: [number, string][], select: (names: string[]) => string): string =>
  union(namesByKey(numbers).map(([number, names]) => `${select(names)} * ${number}`));

const either = (names: string[]): string => (names.length > 1 ? `(${names.join("|")})` : names.join());

/** A node's provider id starts with its zone. Reading it there, a stack that has no AWS provider has prices too. */
function regionalFactor(): string {
  const factors = Object.keys(regionTable().regions)
    .map((region): [number, string] => [priceFactor(region) ?? 1, region])
    .filter(([factor]) => factor !== 1);
  const inRegions = (regions: string[]): string =>
    `group(kube_node_info{${KSM}, provider_id=~"aws:///${either(regions)}[-a-z].*"})`;
  return `${lookUp(factors, inRegions)}\nor group(kube_node_info{${KSM}})`;
}

function nodes(): string {
  const labelled = (key: string, test: string): string => `kube_node_labels{${KSM}, ${stateLabel(key)}${test}}`;
  const { instanceType, groupCapacity, karpenterCapacity } = PRICE_LABELS;
  const all = `group by (node) ${onEc2("kube_node_info", KSM)}`;
  const typed = withCopy(labelled(instanceType, '!=""'), "instance_type", stateLabel(instanceType));
  const spot = `${all} and on (node) (${labelled(groupCapacity, '="SPOT"')} or ${labelled(karpenterCapacity, '="spot"')})`;
  return `(${labelOfEach("node", "instance_type", typed)} or on (node) ${withLabel(all, "instance_type", "unknown")})
* on (node) group_left (item)
(${withLabel(spot, "item", ITEMS.spot)} or on (node) ${withLabel(all, "item", ITEMS.onDemand)})`;
}

const SMALL_SIZES: Record<string, number> = { nano: 1 / 32, micro: 1 / 16, small: 1 / 8, medium: 1 / 4, large: 1 / 2 };

const familyAndSize = (type: string): [string, string] => type.split(".") as [string, string];

/** Most sizes of a family cost the same for each xlarge, and so share a term. That leaves a quarter of the terms. */
const xlarges = (size: string): number => SMALL_SIZES[size] ?? Number(/(\d+)xl/.exec(size)?.[1] ?? 1);

function nodeSize(): string {
  const sizes = new Set([...instancePrices().keys()].map((type) => familyAndSize(type)[1]));
  return lookUp(
    [...sizes].map((size) => [xlarges(size), size]),
    (names) => `${M.nodes}{instance_type=~".+[.]${either(names)}"}`,
  );
}

function nodeCost(): string {
  const rates = [...instancePrices()].map(([type, hourlyUsd]): [number, string] => [
    Number((hourlyUsd / xlarges(familyAndSize(type)[1])).toPrecision(12)),
    type,
  ]);
  const ofTypes = (types: string[]): string => {
    if (types.length === 1) return `${M.nodeSize}{instance_type="${types.join()}"}`;
    const families = namesByKey(types.map(familyAndSize)).map(([family, sizes]) => `${family}[.]${either(sizes)}`);
    return `${M.nodeSize}{instance_type=~"${families.join("|")}"}`;
  };
  const paidShare = `${M.nodes}{item="${ITEMS.spot}"} * ${PRICES.spotShare} or ${M.nodes}`;
  return `${atRegionalPrices(lookUp(rates, ofTypes))} * (${paidShare})`;
}

/** A rule whose query is written when it is first read, so that importing the part reads no table. */
function fromTables(record: string, write: () => string): Recording {
  let written: string | undefined;
  return {
    record,
    get expr(): string {
      return (written ??= write());
    },
  };
}

export const PRICE_RULES: Recording[] = [
  fromTables(PRICE_FACTOR, regionalFactor),
  { record: M.nodes, expr: nodes() },
  fromTables(M.nodeSize, nodeSize),
  fromTables(M.nodeCost, nodeCost),
];
