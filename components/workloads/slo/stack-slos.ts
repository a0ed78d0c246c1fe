import type * as pulumi from "@pulumi/pulumi";
import type { Site } from "../../observability/site";
import { Slo } from "./slo";
import type { SloSpec } from "./spec";

export type { SloSpec };

/** A stack's SLOs, with its retention and its changes to alerts. */
export function createSlos(owner: string, site: Site, specs: SloSpec[], opts: pulumi.ComponentResourceOptions): void {
  const names = specs.map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw new Error(`${owner}: two SLOs are named "${repeated}". Rename one.`);
  for (const spec of specs)
    new Slo(`${owner}-slo-${spec.name}`, { ...spec, retention: site.retention.metrics, alerts: site.alerts }, opts);
}
