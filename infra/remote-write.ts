import type { ClusterRef, ManagedPrometheusAccess } from "../components";
import type { Platform } from "./platform";
import type { Settings } from "./settings/resolve";

/** Where Prometheus also writes. `managed` is the access to the workspace, if the settings name one. */
export function remoteWriteOf(
  { metrics, environment }: Settings,
  cluster?: ClusterRef,
  managed?: ManagedPrometheusAccess,
): Platform["remoteWrite"] {
  if (!metrics.remoteWrite) return undefined;
  const { url, workspace, ...rest } = metrics.remoteWrite;
  // Two clusters with one label would be taken for one pair, and one's samples thrown away. An EKS name has a random end.
  const labelled = { ...rest, cluster: rest.cluster ?? cluster?.name ?? environment };
  if (workspace && managed) return { ...labelled, ...managed.remoteWrite };
  return url ? { ...labelled, url } : undefined;
}
