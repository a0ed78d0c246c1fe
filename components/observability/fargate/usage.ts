import type { Recording } from "../../contracts/alerts";
import { CONTAINER, FINISHED_PODS, LABELLED_NODES, ON_FARGATE, POD, podRequest } from "../common/pod-queries";
import { FARGATE_METRICS as M } from "./metrics";
import { anyOf, ofFargatePods, REAL_CONTAINERS, SIZE_LABEL } from "./selectors";

const WORKING_SET = `container_memory_working_set_bytes{${REAL_CONTAINERS}}`;

/** Any one sign is enough, so that one missing exporter does not hide a pod. */
const SIGNS_OF_FARGATE = [
  ...[
    "kube_pod_info",
    "kube_pod_container_resource_requests",
    "container_memory_working_set_bytes",
    "container_cpu_usage_seconds_total",
  ].map((metric) => `group by (${POD}) (${metric}{${ON_FARGATE}, pod!=""})`),
  `group by (${POD}) (kube_pod_info and on (node) ${LABELLED_NODES})`,
  `group by (${POD}) (kube_pod_annotations{${SIZE_LABEL}!=""})`,
];

/** A restart leaves the old container's last sample, often its highest, visible for a while: take the newest. */
const NEWEST_WORKING_SET = `${WORKING_SET} and (timestamp(${WORKING_SET}) == on (${CONTAINER}) group_left max by (${CONTAINER}) (timestamp(${WORKING_SET})))`;

const request = (resource: string): string => ofFargatePods(`${podRequest(resource)} > 0`);

const lacking = (resource: string, requests: string): string =>
  `label_replace(${M.pods} unless ${requests}, "resource", "${resource}", "", "")`;

/** `max by` container drops the copies that a second scrape target or a restart makes. */
export const USAGE: Recording[] = [
  { record: M.pods, expr: anyOf(SIGNS_OF_FARGATE) },
  { record: M.finished, expr: ofFargatePods(`group by (${POD}) (${FINISHED_PODS})`) },
  { record: M.containerMemoryUsage, expr: ofFargatePods(`max by (${CONTAINER}) (${NEWEST_WORKING_SET})`) },
  { record: M.memoryUsage, expr: `sum by (${POD}) (${M.containerMemoryUsage})` },
  {
    record: M.cpuUsage,
    expr: ofFargatePods(
      `sum by (${POD}) (max by (${CONTAINER}) (rate(container_cpu_usage_seconds_total{${REAL_CONTAINERS}}[5m])))`,
    ),
  },
  { record: M.memoryRequest, expr: request("memory") },
  { record: M.cpuRequest, expr: request("cpu") },
  { record: M.memoryOfRequest, expr: `${M.memoryUsage} / ${M.memoryRequest}` },
  { record: M.cpuOfRequest, expr: `${M.cpuUsage} / ${M.cpuRequest}` },
  { record: M.withoutRequest, expr: anyOf([lacking("cpu", M.cpuRequest), lacking("memory", M.memoryRequest)]) },
];
