import type { ClusterRef } from "../components";
import { ManagedPrometheusAccess } from "../components/aws/managed-prometheus";
import type { Platform } from "./platform";
import type { Settings } from "./settings/resolve";

/** Where Prometheus also writes. For a managed workspace, this makes the role too. */
export function remoteWriteOf(settings: Settings, cluster?: ClusterRef): Platform["remoteWrite"] {
  const { metrics, environment, permissionsBoundary, tags } = settings;
  if (!metrics.remoteWrite) return undefined;
  const { url, workspace, ...rest } = metrics.remoteWrite;
  // Two clusters with one label would be taken for one pair, and one's samples thrown away. An EKS name has a random end.
  const labelled = { ...rest, cluster: rest.cluster ?? cluster?.name ?? environment };
  if (workspace && cluster)
    return {
      ...labelled,
      ...new ManagedPrometheusAccess("eks-prometheus", { cluster, workspace, permissionsBoundary, tags }).remoteWrite,
    };
  return url ? { ...labelled, url } : undefined;
}
