import { RunError } from "@pulumi/pulumi";
import type { Values } from "../../../lib/values";
import { DASHBOARD_LABELS, FOLDER_ANNOTATION } from "../../contracts/dashboards";
import { derive, type MaybeOutput } from "../../support/outputs";
import { DashboardError, provisioned } from "./own-dashboards";

export interface DashboardPlace {
  /** The namespace of the ConfigMap. */
  namespace: string;
  /** The Grafana folder. Default: the namespace's name. */
  folder?: string;
  /** The uid of the data source to use for each of the dashboard's placeholders. Default: the stack's own, by type. */
  dataSources?: Record<string, string>;
}

export interface DashboardConfigMap {
  metadata: { name: string; namespace: string; labels: Record<string, string>; annotations: Record<string, string> };
  data: Record<string, MaybeOutput<string>>;
}

/**
 * The arguments of a ConfigMap that puts a dashboard, as Grafana exports it, into a team's own folder.
 * @example new k8s.core.v1.ConfigMap("orders", dashboardConfigMap("orders", json, { namespace: "shop" }))
 */
export function dashboardConfigMap(name: string, json: object, place: DashboardPlace): DashboardConfigMap {
  const { namespace, folder = namespace, dataSources } = place;
  // The sidecar takes it for a path.
  if (!/^[^./\\][^/\\]*$/.test(folder))
    throw new RunError(
      `The folder "${folder}" of the dashboard ${name} is not a name. Write one with no slash or leading dot.`,
    );
  try {
    const text = derive(provisioned(json as Values, dataSources), (known) => JSON.stringify(known));
    return {
      metadata: { name, namespace, labels: { ...DASHBOARD_LABELS }, annotations: { [FOLDER_ANNOTATION]: folder } },
      // Teams may share a folder, and a file's name.
      data: { [`${namespace}.${name}.json`]: text },
    };
  } catch (error) {
    throw error instanceof DashboardError ? new RunError(`The dashboard ${name} ${error.message}`) : error;
  }
}
