// A stack's way to its hub or from its spokes, and what it tells the other side.
import {
  type ClusterNetwork,
  HubEndpoint,
  HubEntrance,
  type NodeGroups,
  type ObservabilityStack,
  type ObservabilityStackArgs,
} from "../components";
import { ENTRANCE_FIELDS } from "../components/aws/hub-entrance";
import { hubOptions } from "../components/contracts/fleet-options";
import { grafanaAddress, hasGrafanaAddress } from "../components/contracts/grafana-address";
import { collects, SIGNALS } from "../components/contracts/signals";
import { pick } from "../lib/values";
import type { Transforms } from "./options";
import type { Platform, StackOutputs } from "./platform";
import { serviceToReach } from "./settings/fleet";
import type { Settings } from "./settings/resolve";

interface Place extends Pick<Platform, "securityGroupId"> {
  network?: ClusterNetwork;
  nodes?: NodeGroups;
}

export function fleetAccess(
  settings: Settings,
  transform: Transforms,
  { network, nodes, securityGroupId }: Place,
): Pick<Platform, "hubEntrance" | "hubEndpoint"> {
  const { hub, tags } = settings;
  const service = serviceToReach(settings);
  if (network && service)
    return { hubEndpoint: new HubEndpoint("to-hub", { network, service, tags, transform: transform.hubEndpoint }) };
  if (!hub || !network || !nodes || !securityGroupId) return {};
  const args = { ...pick(hub, ENTRANCE_FIELDS), network, nodes, securityGroupId, tags };
  return { hubEntrance: new HubEntrance("hub", { ...args, transform: transform.hubEntrance }) };
}

/** The `hub` and `spoke` arguments of the observability stack. */
export const fleetArgs = (
  { hub, spoke }: Settings,
  { hubEndpoint }: Platform,
): Pick<ObservabilityStackArgs, "hub" | "spoke"> => ({
  hub: hub && pick(hub, hubOptions.shape),
  spoke: spoke && { ...spoke, host: hubEndpoint?.host ?? spoke.host },
});

/** Nothing here is secret: each is copied into the other side's stack file. */
export function fleetOutputs(
  settings: Settings,
  { hubEntrance }: Platform,
  { fleet }: ObservabilityStack,
): StackOutputs {
  if (!fleet) return {};
  const { clusterName: name, credentials } = fleet;
  if (settings.spoke) return { spoke: { credentials } };
  const signals = SIGNALS.filter((signal) => collects(settings, signal));
  const certificates = credentials.map(({ certificate }) => certificate);
  const grafana = hasGrafanaAddress(settings) && { grafanaUrl: grafanaAddress(settings) };
  return { hub: { name, signals, ...hubEntrance?.address, ...grafana, certificates } };
}
