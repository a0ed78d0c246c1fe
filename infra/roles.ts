import { type ClusterRef, GrafanaAccess, LogExportAccess } from "../components";
import { readBack } from "../components/observability/collectors/export/grafana";
import { exportsOf, type LogExport } from "../components/observability/collectors/export/options";
import { needsRole } from "../components/observability/grafana/own-sources";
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
  const assumed = settings.grafana.dataSources.filter(needsRole).map(({ jsonData }) => jsonData.assumeRoleArn);
  const graphs = { cloudWatch: assumed.some((arn) => !arn), assumeRoleArns: assumed.filter(Boolean).map(String) };
  if (searched.length > 0 || assumed.length > 0)
    roles.grafana = new GrafanaAccess("eks-grafana", { ...common, ...graphs, searchArns: searched }).roleArn;
  return roles;
}
