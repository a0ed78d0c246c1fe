import { readFileSync } from "node:fs";
import { ownFile } from "../../lib/package";

export interface InstanceShape {
  vcpu: number;
  memoryGiB: number;
  /** As a managed node group sets it, without prefix delegation. */
  maxPods: number;
}

/** What pods may request of a node: cores, bytes and a count. */
export interface Capacity {
  cpu: number;
  memory: number;
  pods: number;
}

export interface Hardware extends InstanceShape {
  /** As EC2 names it: x86_64, arm64, or one of those with _mac. */
  architecture: string;
  /** Whether it has a GPU or a Neuron device. */
  accelerated: boolean;
  /** How many of its subnet's addresses a node holds when it is full of pods. */
  mostAddresses: number;
}

export interface InstanceType {
  /** Undefined for a few old types. */
  hardware?: Hardware;
  /** The on-demand price in us-east-1. */
  hourlyUsd?: number;
  /** Each region that sells it, with the names of the zones that do, or with none if they are not known. */
  soldIn: Map<string, string[]>;
}

/** The share of memory that firmware and the kernel keep from the kubelet. An estimate: it varies a little by type. */
const UNSEEN_MEMORY = 0.05;
const EVICTION_MIB = 100;

/**
 * Graviton families have a `g` straight after their generation, as in m7g and c6gn; a1 predates that rule. This picks a
 * group's image, so it does not ask the table, which lacks the newest types and changes with a refresh.
 */
export const isGraviton = (instanceType: string): boolean => /^([a-z]+\d+g|a1\.)/.test(instanceType);

let rows: Map<string, string> | undefined;

/** The lines of the table by their first word. That of the header is "type". */
function tableRows(): Map<string, string> {
  rows ??= new Map(
    readFileSync(ownFile("components/aws/data/instance-types.txt"), "utf8")
      .split(/\r?\n/)
      .filter((line) => /^\w/.test(line))
      .map((line) => [line.slice(0, line.indexOf(" ")), line]),
  );
  return rows;
}

export const instanceTypeNames = (): string[] => [...tableRows().keys()].slice(1);

let prices: Map<string, number> | undefined;

/** The `hourlyUsd` of each type that has one. It reads no other column, and so is quick enough for every plan. */
export function instancePrices(): ReadonlyMap<string, number> {
  if (prices) return prices;
  const column = tableRows().get("type")?.split(" ").indexOf("hourlyUsd") ?? 0;
  prices = new Map();
  for (const [name, line] of tableRows()) {
    const price = Number(line.split(" ", column + 1)[column]);
    if (!Number.isNaN(price)) prices.set(name, price);
  }
  return prices;
}

function hardwareOf(cells: Map<string, string>): Hardware | undefined {
  const architecture = cells.get("architecture");
  if (!architecture) return undefined;
  const vcpu = Number(cells.get("vcpu"));
  const interfaces = Number(cells.get("interfaces"));
  const addresses = Number(cells.get("addresses"));
  // Each interface keeps one address for itself, two pods use the host's, and managed node groups set a cap.
  const maxPods = Math.min(interfaces * (addresses - 1) + 2, vcpu < 30 ? 110 : 250);
  // The CNI takes addresses an interface at a time, and keeps one interface spare.
  const attached = Math.min(interfaces, Math.ceil((maxPods - 2) / (addresses - 1)) + 1);
  return {
    vcpu,
    memoryGiB: Number(cells.get("memoryMiB")) / 1024,
    maxPods,
    architecture,
    accelerated: cells.get("accelerated") === "yes",
    mostAddresses: attached * addresses,
  };
}

/** What the generated table says of a type. Undefined if it does not exist, or is newer than the table. */
export function findInstanceType(name: string): InstanceType | undefined {
  const values = name === "type" ? undefined : tableRows().get(name)?.split(" ");
  if (!values) return undefined;
  const columns = tableRows().get("type")?.split(" ") ?? [];
  const cells = new Map(columns.map((column, index) => [column, values[index] ?? "-"]));
  const soldIn = new Map<string, string[]>();
  for (const [column, value] of cells) {
    if (value === "-") cells.delete(column);
    else if (/-\d$/.test(column)) soldIn.set(column, value === "*" ? [] : [...value].map((letter) => column + letter));
  }
  const price = cells.get("hourlyUsd");
  return { hardware: hardwareOf(cells), hourlyUsd: price === undefined ? undefined : Number(price), soldIn };
}

const COMMON_TYPE =
  /^(t(2|3|3a|4g)|[cmr](5(a|ad|d|n|dn|b)?|[67](a|g|gd|gn|i|id|in|idn|i-flex)|8(a|g|gd|i|id|i-flex)))\.(?!metal)/;

/**
 * The shape of a type in the common burstable, general, compute and memory families. A stack file is refused for mixing
 * such shapes in a group, so a wider list would refuse stacks that run today. `findInstanceType` knows every type.
 */
export function instanceShape(instanceType: string): InstanceShape | undefined {
  const hardware = COMMON_TYPE.test(instanceType) ? findInstanceType(instanceType)?.hardware : undefined;
  return hardware && { vcpu: hardware.vcpu, memoryGiB: hardware.memoryGiB, maxPods: hardware.maxPods };
}

/** What is left after the reservations of nodeadm, which configures the kubelet on the AL2023 image. */
export function allocatable({ vcpu, memoryGiB, maxPods }: InstanceShape): Capacity {
  const cores = (from: number, to: number): number => Math.max(0, Math.min(vcpu, to) - from);
  const reservedMilli = Math.floor(60 * cores(0, 1) + 10 * cores(1, 2) + 5 * cores(2, 4) + 2.5 * cores(4, vcpu));
  const reservedMiB = 11 * maxPods + 255;
  const mebibytes = Math.floor(memoryGiB * 1024 * (1 - UNSEEN_MEMORY)) - reservedMiB - EVICTION_MIB;
  return { cpu: (vcpu * 1000 - reservedMilli) / 1000, memory: Math.max(0, mebibytes) * 2 ** 20, pods: maxPods };
}
