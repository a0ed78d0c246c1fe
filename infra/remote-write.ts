import type { ClusterRef } from "../components";
import { ManagedPrometheusAccess } from "../components/aws/managed-prometheus";
import type { RemoteWriteOptions } from "../components/observability/metrics/options";
import type { Settings } from "./settings/resolve";

/** Where Prometheus also writes. For a managed workspace, this makes the role too. */
export function remoteWriteOf(
  { metrics, environment, tags }: Settings,
  cluster?: ClusterRef,
): RemoteWriteOptions | undefined {
  const { url, workspace, basicAuth, bearerToken, ...rest } = metrics?.remoteWrite ?? {};
  // Two clusters with one label would be taken for one pair, and one's samples thrown away. An EKS name has a random end.
  const labelled = { ...rest, cluster: rest.cluster ?? cluster?.name ?? environment };
  if (workspace && cluster)
    return { ...labelled, ...new ManagedPrometheusAccess("eks-prometheus", { cluster, workspace, tags }).remoteWrite };
  return url ? { ...labelled, url, ...(basicAuth ? { basicAuth } : { bearerToken }) } : undefined;
}
