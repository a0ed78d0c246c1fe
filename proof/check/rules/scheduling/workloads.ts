import type { FargateSelector } from "../../../../components/aws/fargate-selectors";
import { podRequests } from "../../../../lib/quantity";
import { itemsAt, listOf, mapAt, mapsAt, read } from "../../../../lib/tree";
import type { Values } from "../../../../lib/values";
import { selectorTaking } from "../../../../policy/rules/fargate";
import { containersOf, numberOr, type PodSet } from "../../../kit/rendered/pods";
import { LabelIndex, selects } from "../../../../lib/label-selectors";
import type { RenderedStack } from "../../../kit/rendered/stack";
import { HOSTNAME, type NodeGroup, unmetSelector, untoleratedTaint } from "./nodes";
import { isZonal, storageClassesOf, unmetTopology } from "./volumes";

/** Some pods, counted in each domain of a topology such as a node or a zone. */
export interface Tally {
  topologyKey: string;
  /** The constraint that it serves, for a finding. */
  cause: string;
}

export interface Spread {
  tally: Tally;
  maxSkew: number;
  minDomains: number;
  /** The groups whose domains count. */
  groups: NodeGroup[];
}

/** A workload as the scheduler sees it. */
export interface Workload {
  pods: PodSet;
  cpu: number;
  memory: number;
  /** Where its selectors, tolerations and volumes let it run. */
  groups: NodeGroup[];
  /** Why each other group is out. */
  refusals: string[];
  /** A volume ties each pod to the zone where it first ran. */
  zonal: boolean;
  countsIn: Set<Tally>;
  avoids: Set<Tally>;
  joins: Tally[];
  spreads: Spread[];
}

export const onFargate = (pods: PodSet, selectors: FargateSelector[]): boolean =>
  selectorTaking(selectors, pods.namespace, pods) !== undefined;

export const requiredTerms = ({ spec }: PodSet, kind: "podAffinity" | "podAntiAffinity"): Values[] =>
  mapsAt(spec, ["affinity", kind, "requiredDuringSchedulingIgnoredDuringExecution"]);

/** On the host's network, every port of a container is a port of the node. */
export function hostPortsOf(pods: PodSet): string[] {
  return containersOf(pods, "containers")
    .flatMap((container) => itemsAt(container, ["ports"]))
    .flatMap(([, { hostPort, containerPort, protocol }]) => {
      const port = hostPort || (pods.spec.hostNetwork === true && containerPort);
      return port ? `${String(port)}/${String(protocol ?? "TCP")}` : [];
    });
}

function workloadOf(pods: PodSet, stack: RenderedStack, groups: NodeGroup[]): Workload {
  const classes = storageClassesOf(pods, stack);
  const refusals = groups.map(
    (group) => unmetSelector(pods.spec, group) ?? untoleratedTaint(pods.spec, group) ?? unmetTopology(classes, group),
  );
  const { cpu, memory } = podRequests(pods.spec);
  return {
    ...{ pods, cpu, memory, countsIn: new Set(), avoids: new Set(), joins: [], spreads: [] },
    groups: groups.filter((_, index) => !refusals[index]),
    refusals: [...new Set(refusals.flatMap((refusal) => refusal ?? []))],
    zonal: classes.some(isZonal),
  };
}

/** A term's selector, narrowed by the labels that it takes from its own pod. */
function selectorOf(term: Values, { labels }: PodSet): unknown {
  if (read(term, ["labelSelector"]) === undefined) return undefined;
  const own = (field: string, operator: string): Values[] =>
    listOf(term[field]).flatMap((key) =>
      String(key) in labels ? { key, operator, values: [labels[String(key)]] } : [],
    );
  const matchExpressions = [
    ...listOf(read(term, ["labelSelector", "matchExpressions"])),
    ...own("matchLabelKeys", "In"),
    ...own("mismatchLabelKeys", "NotIn"),
  ];
  return { ...mapAt(term, ["labelSelector"]), matchExpressions };
}

/** Turns every constraint between pods into tallies, so that placing a pod never looks at other pods. */
export function workloadsOf(sets: PodSet[], stack: RenderedStack, groups: NodeGroup[]): Workload[] {
  const workloads = sets.map((pods) => workloadOf(pods, stack, groups));
  const index = new LabelIndex(workloads.map((workload) => ({ labels: workload.pods.labels, workload })));
  const known = new Map<string, [selected: Tally, holders: Tally]>();

  function tallies(cause: string, term: Values, pods: PodSet, mutual = false): [Tally, Tally] {
    const { namespaceSelector } = term;
    const listed = listOf(term.namespaces);
    const namespaces = listed.length > 0 || namespaceSelector ? listed : [pods.namespace];
    const [selector, topologyKey] = [selectorOf(term, pods), String(term.topologyKey)];
    const key = JSON.stringify([cause, selector, topologyKey, namespaces, namespaceSelector]);
    const cached = known.get(key);
    if (cached) return cached;
    const selected = { topologyKey, cause: `${cause} on ${topologyKey}` };
    const holders = { topologyKey, cause: `another pod's ${selected.cause}` };
    for (const { workload } of selector ? index.select(selector) : []) {
      const { namespace } = workload.pods;
      if (!namespaces.includes(namespace) && !selects(namespaceSelector, { "kubernetes.io/metadata.name": namespace }))
        continue;
      workload.countsIn.add(selected);
      if (mutual) workload.avoids.add(holders);
    }
    known.set(key, [selected, holders]);
    return [selected, holders];
  }

  const ports = new Map<string, Tally>();
  for (const workload of workloads) {
    const { pods, countsIn } = workload;
    for (const port of hostPortsOf(pods)) {
      const tally = ports.get(port) ?? { topologyKey: HOSTNAME, cause: `host port ${port}` };
      ports.set(port, tally);
      countsIn.add(tally);
      workload.avoids.add(tally);
    }
    for (const term of requiredTerms(pods, "podAntiAffinity")) {
      const [selected, holders] = tallies("required pod anti-affinity", term, pods, true);
      // Its own term comes first, as the cause that a finding names.
      workload.avoids = new Set([selected, ...workload.avoids]);
      countsIn.add(holders);
    }
    workload.joins = requiredTerms(pods, "podAffinity").map((term) => tallies("required pod affinity", term, pods)[0]);
    workload.spreads = itemsAt(pods.spec, ["topologySpreadConstraints"])
      .filter(([, term]) => term.whenUnsatisfiable === "DoNotSchedule")
      .map(([, term]) => ({
        tally: tallies("DoNotSchedule topology spread", term, pods)[0],
        maxSkew: numberOr(term.maxSkew, 1),
        minDomains: numberOr(term.minDomains, 1),
        groups: groups.filter(
          (group) =>
            (term.nodeAffinityPolicy === "Ignore" || !unmetSelector(pods.spec, group)) &&
            (term.nodeTaintsPolicy !== "Honor" || !untoleratedTaint(pods.spec, group)),
        ),
      }));
  }
  return workloads;
}

export const keptTogether = (pods: PodSet): boolean =>
  requiredTerms(pods, "podAffinity").some(({ topologyKey }) => topologyKey === HOSTNAME);

/** These come and go, so each has to fit a node but takes no lasting room. */
export const isBrief = ({ pods }: Workload): boolean => pods.controller.endsWith("Job");
