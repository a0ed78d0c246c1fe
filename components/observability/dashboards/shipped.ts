import type { Site } from "../site";
import { fargateDashboard } from "./fargate";
import { jobsDashboard } from "./jobs";
import { logsDashboard } from "./logs";
import type { Dashboard } from "./panels";
import { serviceDashboard } from "./service";
import { slosDashboard } from "./slos";
import { stackHealthDashboard } from "./stack-health";

/** The project's dashboards, by the name in their ConfigMaps' names. */
export function shippedDashboards(site: Site): { name: string; json: Dashboard }[] {
  const builders: Record<string, (site: Site) => Dashboard> = {
    ...(site.fargate && { fargate: fargateDashboard }),
    service: serviceDashboard,
    slos: slosDashboard,
    logs: logsDashboard,
    jobs: jobsDashboard,
    "stack-health": stackHealthDashboard,
  };
  return Object.entries(builders).map(([name, build]) => ({ name, json: build(site) }));
}
