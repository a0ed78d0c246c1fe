import { type ClusterRef, GrafanaAccess, LogExportAccess } from "../components";
import { readBack } from "../components/observability/collectors/export/grafana";
import { exportsOf, type LogExport } from "../components/observability/collectors/export/options";
import type { Platform } from "./platform";
import type { Settings } from "./settings/resolve";

const signed = (targets: LogExport[]): string[] => targets.flatMap(({ sigv4 }) => sigv4?.arn ?? []);

/** The roles of the gateway and of Grafana, where they call AWS. */
export function rolesOf(settings: Settings, cluster: ClusterRef): Platform["roles"] {
  const { permissionsBoundary, tags } = settings;
  const common = { cluster, permissionsBoundary, tags };
  const written = signed(exportsOf(settings));
  const searched = signed(readBack(settings).map(([target]) => target));
  const roles: Platform["roles"] = {};
  if (written.length > 0)
    roles.gateway = new LogExportAccess("eks-gateway", { ...common, searchArns: written }).roleArn;
  if (searched.length > 0)
    roles.grafana = new GrafanaAccess("eks-grafana", { ...common, searchArns: searched }).roleArn;
  return roles;
}
