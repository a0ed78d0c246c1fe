import type { z } from "zod";
import type { Problem } from "../../../lib/options/problems";
import { collects } from "../../contracts/signals";
import { ifResolved } from "../../support/outputs";
import { sloList } from "../../workloads/slo/options";
import { retentionProblem } from "../../workloads/slo/problems";
import { Slo } from "../../workloads/slo/slo";
import { needs, NEEDS_PROMETHEUS } from "../common/needs";
import type { BuiltInPart, PartOptions } from "../common/part";
import { slosDashboard } from "./dashboard";

export interface SloOptions {
  slos: z.output<typeof sloList>;
  probes: { name: string }[];
}

function* conflicts(options: PartOptions<SloOptions>): Generator<Problem> {
  for (const [index, slo] of options.slos.entries()) {
    if (!collects(options, "metrics")) yield [["slos", index], NEEDS_PROMETHEUS];
    else if (slo.probe && !options.probes.some(({ name }) => name === slo.probe))
      yield [["slos", index, "probe"], "is not the name of one of the stack's probes. Add it to probes.", ["probes"]];
    else if (!slo.counter && !slo.histogram && !slo.probe && !collects(options, "traces"))
      yield [["slos", index], needs("span metrics unless it has a counter or a histogram", "traces.enabled")];
  }
  const retention = ifResolved(options.retention.metrics);
  const tooShort = retention && options.slos.length > 0 && retentionProblem(retention);
  if (tooShort) yield [["retention", "metrics"], tooShort];
}

export const SLOS = {
  id: "slos",
  component: "stack",
  settings: {
    /** Service level objectives. Each gets burn-rate alerts and a record of its remaining error budget. Default: none. */
    slos: sloList.default([]),
  },
  conflicts,
  isOn: (site) => collects(site, "metrics"),
  build({ name, site, opts }): void {
    const { overrides, runbookBaseUrl, grafanaUrl } = site.alerts;
    const shared = { retention: site.retention.metrics, alerts: { overrides, runbookBaseUrl, grafanaUrl } };
    for (const slo of site.slos) new Slo(`${name}-slo-${slo.name}`, { ...slo, ...shared }, opts);
  },
  dashboards: (site) => ({ slos: slosDashboard(site) }),
} as const satisfies BuiltInPart<SloOptions>;
