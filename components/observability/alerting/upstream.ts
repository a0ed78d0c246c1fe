import { readFileSync } from "node:fs";
import { prometheusDuration } from "../../../lib/duration";
import { ownFile } from "../../../lib/package";
import { byName, type Values } from "../../../lib/values";
import type { AlertOverride } from "../../contracts/alert-options";
import type { Subjects } from "../../contracts/alerts";
import { hasRunbook, runbookLink } from "../../contracts/runbooks";
import { derive } from "../../support/outputs";
import { alertsIn } from "./catalog";
import type { AlertSite } from "./options";
import { UPSTREAM_ALERTS } from "./upstream-names";

/** Upstream makes this one `info`, which nobody hears. */
const RAISED: Record<string, AlertOverride> = { NodeCPUHighUsage: { severity: "warning" } };

/**
 * Many of upstream's descriptions name a `cluster` label, which no series has as a rule is evaluated, even in a fleet.
 * The file holds each of them, written to name a cluster only where there is one.
 */
export const DESCRIPTIONS_FILE = "components/observability/alerting/chart-descriptions.json";

/** By alert, what takes the place of upstream's annotations. */
function annotationsOf(alerts: string[], site: AlertSite): Values {
  const descriptions = JSON.parse(readFileSync(ownFile(DESCRIPTIONS_FILE), "utf8")) as Record<string, string>;
  const changed = alerts.filter((name) => descriptions[name] ?? hasRunbook(name));
  return byName(changed, (name) => ({
    ...(descriptions[name] && { description: descriptions[name] }),
    ...(hasRunbook(name) && { runbook_url: runbookLink(name, site.alerts) }),
  }));
}

/** kube-prometheus-stack's values that turn off, or tune, its own alerts. All are maps, so `helmValues` add to them. */
export function upstreamAlertValues(site: AlertSite, subjects: Subjects, idle: string[] = []): Values {
  const replaced = new Set(alertsIn(subjects).map(({ alert }) => alert));
  const disabled: Values = {};
  const customRules: Values = {};
  for (const name of UPSTREAM_ALERTS) {
    const stated = site.alerts.overrides?.[name] ?? {};
    const { enabled, for: pending, severity = RAISED[name]?.severity } = stated;
    if (enabled === false || replaced.has(name) || idle.includes(name)) disabled[name] = true;
    else if (pending ?? severity)
      customRules[name] = {
        ...(pending && { for: derive(pending, prometheusDuration) }),
        ...(severity && { severity }),
      };
  }
  const kept = UPSTREAM_ALERTS.filter((name) => !disabled[name]);
  return { defaultRules: { disabled, additionalRuleAnnotations: annotationsOf(kept, site) }, customRules };
}
