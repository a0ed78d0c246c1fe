import * as k8s from "@pulumi/kubernetes";
import { DASHBOARD_LABELS } from "../../contracts/dashboards";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { RUNBOOKS_DASHBOARD_UID } from "../../contracts/runbooks";
import { collects } from "../../contracts/signals";
import { derive } from "../../support/outputs";
import type { BuildContext, BuiltInPart } from "../common/part";
import { runbooksDashboard } from "./runbooks";

/** Client-side apply copies an object into an annotation of 256 KiB at most. */
const MOST_INDENTED_BYTES = 200_000;

/** Indented so that a preview shows what changed, unless that would crowd the ConfigMap. */
function serialize(json: object): string {
  const indented = `${JSON.stringify(json, undefined, 2)}\n`;
  return Buffer.byteLength(indented) <= MOST_INDENTED_BYTES ? indented : JSON.stringify(json);
}

function makeConfigMap(name: string, configMap: string, json: object, opts: BuildContext["opts"]): void {
  const metadata = { name: configMap, namespace: MONITORING_NAMESPACE, labels: DASHBOARD_LABELS };
  // The sidecar puts all files in one folder, so each takes its ConfigMap's name.
  new k8s.core.v1.ConfigMap(name, { metadata, data: { [`${configMap}.json`]: derive(json, serialize) } }, opts);
}

/** A ConfigMap for each dashboard of any part, and one for the runbooks. */
export const DASHBOARDS = {
  id: "dashboards",
  component: { type: "Dashboards", suffix: "-dashboards" },
  isOn: ({ spoke }) => !spoke,
  after: [],
  build({ name, site, gathered, opts }): void {
    for (const [key, json] of Object.entries(gathered.dashboards))
      makeConfigMap(`${name}-dashboards-${key}`, `dashboard-${key}`, json, opts);
    // Without metrics there are no alerts. The names are apart from the others, which an added part chooses freely.
    if (collects(site, "metrics"))
      makeConfigMap(`${name}-runbooks`, RUNBOOKS_DASHBOARD_UID, runbooksDashboard(gathered), opts);
  },
} as const satisfies BuiltInPart;
