import * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE } from "../../../contracts/kubernetes";
import { grant } from "../../common/grant";
import { collectsEvents, ELECTOR, type EventsSite, wantsEvents } from "./options";

const LEFT_OUT =
  `Kubernetes events are not collected, because helmValues.otel-gateway replaces service.extensions without ${ELECTOR}. ` +
  "Write extensions+ there to add to the list, or set logs.events to false.";

/** What the gateway needs to read events. Not in the chart's list of rules, which `helmValues` may replace. */
export function eventAccess(owner: string, site: EventsSite, opts: pulumi.CustomResourceOptions): pulumi.Resource[] {
  if (!collectsEvents(site)) {
    if (wantsEvents(site)) void pulumi.log.warn(LEFT_OUT);
    return [];
  }
  const account = "otel-gateway";
  const events = { apiGroups: ["events.k8s.io"], resources: ["events"], verbs: ["list", "watch"] };
  const leases = { apiGroups: ["coordination.k8s.io"], resources: ["leases"], verbs: ["get", "create", "update"] };
  return [
    grant(owner, { name: "otel-gateway-events", account, rules: [events] }, opts),
    grant(owner, { name: "otel-gateway-lease", account, rules: [leases], namespace: MONITORING_NAMESPACE }, opts),
  ];
}
