// What the rules of kube-prometheus-stack get wrong by themselves, which is not the user's to correct.
import { OPERATOR_RELEASE } from "../../../../components/contracts/addresses";
import type { StackObject } from "../../../part-api/rendered/objects";

/** By the end of the object's name. */
export const UPSTREAM_FAULTS: [object: string, finding: RegExp][] = [
  ["alertmanager.rules", /^The alert Alertmanager\w+ (fills \S+ from the label job|selects nothing.* integration!~)/],
  ["k8s.rules.container-memory-swap", /reads container_memory_swap/],
  ["kubernetes-storage", /label_excluded_from_alerts/],
  // These alerts are for hosts that have such things.
  ["node-exporter", /collector (systemd|mdadm|bonding|textfile) is off/],
  ["prometheus", /^The alert PrometheusNotificationQueueRunningFull gets nothing/],
  ["node.rules", /^The rule node:node_cpu_utilization:ratio_rate5m groups by the label node/],
];

export const isUpstreamFault = ({ release, name }: StackObject, message: string): boolean =>
  release === OPERATOR_RELEASE &&
  UPSTREAM_FAULTS.some(([object, finding]) => name.endsWith(`-${object}`) && finding.test(message));
