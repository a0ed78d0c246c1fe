import { isOn } from "../parts";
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
  const metrics = isOn(site, "metrics");
  const builders: Record<string, (site: Site) => Dashboard> = {
    ...(metrics && site.fargate && { fargate: fargateDashboard }),
    // It lists services by their span metrics.
    ...(metrics && isOn(site, "traces") && { service: serviceDashboard }),
    ...(metrics && { slos: slosDashboard }),
    ...(isOn(site, "logs") && { logs: logsDashboard }),
    ...(metrics && { jobs: jobsDashboard, "stack-health": stackHealthDashboard }),
  };
  return Object.entries(builders).map(([name, build]) => ({ name, json: build(site) }));
}
