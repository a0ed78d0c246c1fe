import type { Capacity } from "../../../../components/aws/instance-types";
import { HOSTNAME, type NodeGroup } from "./nodes";
import type { Spread, Tally, Workload } from "./workloads";

const UNLIMITED: Capacity = { cpu: Infinity, memory: Infinity, pods: Infinity };
/** Sums of fractions of a core are not exact. */
const ROUNDING = 1e-6;

export interface Node {
  id: string;
  group: NodeGroup;
  free: Capacity;
}

export interface Unplaced {
  workload: Workload;
  /** How many of its pods. */
  count: number;
  /** What the nodes that its constraints allow are short of. */
  short: (keyof Capacity)[];
  /** The constraints that close the other nodes. */
  barredBy: string[];
}

export interface Packing {
  nodes: Node[];
  unplaced: Unplaced[];
  /** The zone of each pod that has a volume. */
  zones: Map<Workload, string[]>;
}

export interface Strategy {
  /** Heavier workloads go first. */
  weight(workload: Workload): number;
  /** The node with the highest score gets the pod. */
  score(node: Node): number;
}

export const isDaemon = ({ pods }: Workload): boolean => pods.controller === "DaemonSet";

export const shortOf = ({ cpu, memory }: Workload, free: Capacity): (keyof Capacity)[] =>
  (["cpu", "memory", "pods"] as const).filter((key) => ({ cpu, memory, pods: 1 })[key] > free[key] + ROUNDING);

/** What a new node of a group has left once the DaemonSets run. */
export function roomOn(group: NodeGroup, daemons: Workload[]): Capacity {
  const free = { ...(group.capacity ?? UNLIMITED) };
  for (const daemon of daemons) if (daemon.groups.includes(group)) take(free, daemon);
  return free;
}

function take(free: Capacity, { cpu, memory }: Workload): void {
  free.cpu -= cpu;
  free.memory -= memory;
  free.pods -= 1;
}

const share = ({ free, group }: Node, key: keyof Capacity): number =>
  group.capacity ? free[key] / group.capacity[key] : 1;
const freeShare = (node: Node): number => share(node, "cpu") + share(node, "memory");

/** The first is like the scheduler's own: the emptiest node. The others pack tighter, or by another resource. */
const STRATEGIES: Strategy[] = [
  freeShare,
  (node: Node): number => Math.min(share(node, "cpu"), share(node, "memory"), share(node, "pods")),
  (node: Node): number => -freeShare(node),
].flatMap((score) => [
  { score, weight: ({ memory }: Workload): number => memory },
  { score, weight: ({ cpu }: Workload): number => cpu },
  {
    score,
    weight: ({ avoids, spreads, memory }: Workload): number => (avoids.size + spreads.length) * 2 ** 50 + memory,
  },
]);

/** The scheduler's own choice of nodes, with one workload arriving after all the others. */
export const placedLast = (last: Workload): Strategy => ({
  score: freeShare,
  weight: (workload) => (workload === last ? -1 : workload.memory),
});

const domainOf = ({ id, group }: Node, { topologyKey }: Tally): string | undefined =>
  topologyKey === HOSTNAME ? id : group.labels[topologyKey];

class Cluster {
  private readonly counts = new Map<Tally, Map<string | undefined, number>>();

  constructor(readonly nodes: Node[]) {}

  place(workload: Workload, node: Node): void {
    take(node.free, workload);
    for (const tally of workload.countsIn) {
      const domain = domainOf(node, tally);
      if (domain === undefined) continue;
      const counts = this.counts.get(tally) ?? new Map<string | undefined, number>();
      this.counts.set(tally, counts.set(domain, this.count(tally, node) + 1));
    }
  }

  /** A test for the next pod of a workload: the constraint that closes a node to it, if one does. */
  barrier(workload: Workload): (node: Node) => Tally | undefined {
    const { avoids, joins, spreads, countsIn } = workload;
    const ceilings = spreads.map((spread) => ({ tally: spread.tally, most: this.fewest(spread) + spread.maxSkew }));
    // The first pod of a group that attracts itself may go anywhere.
    const wanted = joins.filter((tally) => this.counts.has(tally) || !countsIn.has(tally));
    const avoided = [...avoids];
    return (node) =>
      avoided.find((tally) => this.count(tally, node) > 0) ??
      wanted.find((tally) => this.count(tally, node) === 0) ??
      ceilings.find(
        ({ tally, most }) =>
          domainOf(node, tally) === undefined || this.count(tally, node) + Number(countsIn.has(tally)) > most,
      )?.tally;
  }

  private count(tally: Tally, node: Node): number {
    return this.counts.get(tally)?.get(domainOf(node, tally)) ?? 0;
  }

  private fewest({ tally, groups, minDomains }: Spread): number {
    const nodes = this.nodes.filter(({ group }) => groups.includes(group));
    if (new Set(nodes.map((node) => domainOf(node, tally))).size < minDomains) return 0;
    return Math.min(...nodes.map((node) => this.count(tally, node)));
  }
}

/** Places every pod on `size(group)` nodes of each group. `pinned` holds pods to the zones of their volumes. */
export function pack(
  workloads: Workload[],
  groups: NodeGroup[],
  size: (group: NodeGroup) => number,
  strategy: Strategy,
  pinned?: Packing["zones"],
): Packing {
  const nodes = groups.flatMap((group) =>
    Array.from({ length: size(group) }, (_, index) => ({
      id: `${group.name}/${group.zone}/${index}`,
      group,
      free: roomOn(group, []),
    })),
  );
  const cluster = new Cluster(nodes);
  for (const daemon of workloads.filter(isDaemon)) {
    for (const node of nodes) if (daemon.groups.includes(node.group)) cluster.place(daemon, node);
  }

  // Pods with the least choice go first, and those that follow other pods last.
  const rank = (workload: Workload): number =>
    workload.joins.length > 0 ? 2 : Number(!pinned?.has(workload) && workload.groups.length === groups.length);
  const queue = workloads
    .filter((workload) => !isDaemon(workload))
    .sort((a, b) => rank(a) - rank(b) || strategy.weight(b) - strategy.weight(a));
  const packing: Packing = { nodes, unplaced: [], zones: new Map() };
  for (const workload of queue) {
    const zones: string[] = [];
    const allowed = nodes.filter(({ group }) => workload.groups.includes(group));
    for (let replica = 0; replica < workload.pods.replicas; replica++) {
      const zone = pinned?.get(workload)?.[replica];
      const candidates = zone === undefined ? allowed : allowed.filter(({ group }) => group.zone === zone);
      const barrier = cluster.barrier(workload);
      const open = candidates.filter((node) => !barrier(node));
      const roomy = open.filter(({ free }) => shortOf(workload, free).length === 0);
      if (roomy.length > 0) {
        const node = roomy.reduce((best, next) => (strategy.score(next) > strategy.score(best) ? next : best));
        cluster.place(workload, node);
        zones.push(node.group.zone);
        continue;
      }
      packing.unplaced.push({
        workload,
        count: zone === undefined ? workload.pods.replicas - replica : 1,
        short: [...new Set(open.flatMap(({ free }) => shortOf(workload, free)))],
        barredBy: [...new Set(candidates.flatMap((node) => barrier(node)?.cause ?? []))],
      });
      if (zone === undefined) break;
    }
    if (workload.zonal) packing.zones.set(workload, zones);
  }
  return packing;
}

/** The first attempt that leaves nothing out, or else the one that leaves out least. */
export function bestOf<T extends { unplaced: Unplaced[] }>(attempt: (strategy: Strategy) => T): T {
  const left = ({ unplaced }: T): number => unplaced.reduce((sum, { count }) => sum + count, 0);
  const results: T[] = [];
  for (const strategy of STRATEGIES) {
    const result = attempt(strategy);
    if (result.unplaced.length === 0) return result;
    results.push(result);
  }
  return results.reduce((best, next) => (left(next) < left(best) ? next : best));
}
