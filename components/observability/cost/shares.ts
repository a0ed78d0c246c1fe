// Shares out each node among the namespaces whose pods hold its room.
import { PRICES } from "../../aws/prices";
import type { Recording } from "../../contracts/alerts";
import { allocatable, FINISHED_PODS, KSM, onEc2, POD, podRequest } from "../common/pod-queries";
import { labelOfEach, withLabel } from "./labels";
import { COST_METRICS as M } from "./metrics";

/** Scheduled and not finished. By `uid`, since a StatefulSet's new pod has the name of the old one. */
const HOLDING_ROOM = labelOfEach(
  POD,
  "node",
  `${onEc2("kube_pod_info", `${KSM}, node!=""`)} unless on (${POD}, uid) ${FINISHED_PODS}`,
);

/** EC2 does not price CPU and memory apart. Fargate does, so its prices weigh one against the other. */
function weighed(amount: (resource: string) => string): string {
  const cpu = withLabel(`${amount("cpu")} * ${PRICES.fargate.vcpuHour}`, "resource", "cpu");
  return `${cpu}\nor ${amount("memory")} / 2^30 * ${PRICES.fargate.gbHour}`;
}

const REQUESTED = `sum by (namespace, node) ((${weighed(podRequest)})\n* on (${POD}) group_left (node) ${HOLDING_ROOM})`;
const ROOM = `sum by (node) (${weighed(allocatable)})`;
const TAKEN = `sum by (node) (${M.share})`;

/** The part of each node's amount that no pod requests, given each node's requested share. */
export const idlePart = (ofNodes: string, taken: string): string =>
  `${ofNodes} * on (node) group_left () clamp_min(1 - ${taken}, 0) or on (node) ${ofNodes}`;

/** Requests can exceed a node's room, as while one pod gives way to another. They then share the whole node. */
function sharedOut(ofNodes: string): string {
  const shares = `${M.share} / on (node) group_left () clamp_min(${TAKEN}, 1)`;
  return `sum by (namespace, item) (${shares} * on (node) group_left (item) ${ofNodes})
or sum by (item) (${idlePart(ofNodes, TAKEN)})`;
}

const REQUESTS = ["container", "init_container"].map(
  (kind) => `kube_pod_${kind}_resource_requests{resource=~"cpu|memory"} > 0`,
);

export const SHARE_RULES: Recording[] = [
  { record: M.share, expr: `${REQUESTED}\n/ on (node) group_left () (${ROOM} > 0)` },
  { record: M.cost, expr: sharedOut(M.nodeCost) },
  { record: M.unpriced, expr: sharedOut(`(${M.nodes} unless on (node) ${M.nodeCost})`) },
  {
    record: M.withoutRequests,
    expr: `count by (namespace) (${[HOLDING_ROOM, ...REQUESTS].join(`\nunless on (${POD}) `)})`,
  },
];
