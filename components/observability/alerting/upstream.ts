import { type Duration, parseDuration, prometheusDuration } from "../../support/duration";
import { formatPath, mergeValues, valueAt, type Values } from "../../support/values";
import type { Signals } from "../parts";
import type { Site } from "../site";
import { alertsIn, type Subjects, subjectsOf, withoutAlerts } from "./catalog";
import type { AlertOptions } from "./options";
import { overrideProblems } from "./problems";
import type { AlertOverride, Severity } from "./rules";
import { alertsOfAbsentParts } from "./stack-health";
import { UPSTREAM_ALERTS } from "./upstream-names";

export type AlertSite = Pick<Site, "alerts" | "fargate" | "helmValues"> & Signals;

/** Upstream makes this one `info`, which nobody hears. */
const RAISED: Record<string, AlertOverride> = { NodeCPUHighUsage: { severity: "warning" } };

/** What a stack's own `helmValues` say of an upstream alert. */
function helmOverride({ helmValues }: AlertSite, name: string): AlertOverride {
  const values = helmValues?.["kube-prometheus-stack"];
  const disabled = valueAt(values, ["defaultRules", "disabled", name]);
  const [pending, severity] = ["for", "severity"].map((key) => valueAt(values, ["customRules", name, key]));
  return {
    ...(typeof disabled === "boolean" && { enabled: !disabled }),
    ...(typeof pending === "string" && parseDuration(pending) !== undefined && { for: pending as Duration }),
    ...(typeof severity === "string" && { severity: severity as Severity }),
  };
}

function* clashes(site: AlertSite): Generator<string> {
  for (const [name, stated] of Object.entries(site.alerts.overrides ?? {})) {
    const helm = UPSTREAM_ALERTS.includes(name) ? helmOverride(site, name) : {};
    for (const key of ["enabled", "for", "severity"] as const) {
      const [ours, theirs] = [stated[key], helm[key]].map((value) =>
        key === "for" && typeof value === "string" ? parseDuration(value) : value,
      );
      if (ours === undefined || theirs === undefined || ours === theirs) continue;
      const other = key === "enabled" ? `defaultRules.disabled.${name}` : `customRules.${name}.${key}`;
      yield `alerts.overrides.${name}.${key} contradicts helmValues.kube-prometheus-stack.${other}. Remove one of them.`;
    }
  }
}

/** The rules to add and their tuning. What `helmValues` say of an upstream alert also holds for its replacement. */
export function resolveAlerts(site: AlertSite): { subjects: Subjects; tuning: AlertOptions } {
  const problems = [...overrideProblems(site.alerts, site.fargate)].map(
    ({ path, message }) => `${formatPath(["alerts", ...path])} ${message}`,
  );
  problems.push(...clashes(site));
  const all = subjectsOf(site.alerts, site.fargate, alertsOfAbsentParts(site));
  const names = new Set(alertsIn(all).map(({ alert }) => alert));
  const replaced = UPSTREAM_ALERTS.filter((name) => names.has(name));
  // `disabled: false` brings upstream's rule back whatever we say, so ours must give way.
  const restored = replaced.filter((name) => helmOverride(site, name).enabled === true);
  for (const name of restored) {
    const own = site.alerts.rules?.some((rule) => "alert" in rule && rule.alert === name);
    if (own || site.alerts.overrides?.[name]?.threshold !== undefined)
      problems.push(
        `helmValues.kube-prometheus-stack.defaultRules.disabled.${name} keeps the alert that the alerts setting replaces. Remove it.`,
      );
  }
  if (problems.length > 0) throw new Error(problems.join("\n"));
  const fromHelm = Object.fromEntries(replaced.map((name) => [name, helmOverride(site, name)]));
  const overrides = mergeValues(site.alerts.overrides, fromHelm) as Record<string, AlertOverride>;
  return { subjects: withoutAlerts(all, restored), tuning: { ...site.alerts, overrides } };
}

/** kube-prometheus-stack's values that turn off, or tune, its own alerts. All are maps, so `helmValues` add to them. */
export function upstreamAlertValues(site: AlertSite): Values {
  const replaced = new Set(alertsIn(resolveAlerts(site).subjects).map(({ alert }) => alert));
  const disabled: Values = {};
  const customRules: Values = {};
  for (const name of UPSTREAM_ALERTS) {
    const stated = site.alerts.overrides?.[name] ?? {};
    const { enabled, for: pending, severity = RAISED[name]?.severity } = stated;
    if (enabled === false || replaced.has(name)) disabled[name] = true;
    else if (pending ?? severity)
      customRules[name] = { ...(pending && { for: prometheusDuration(pending) }), ...(severity && { severity }) };
  }
  return { defaultRules: { disabled }, customRules };
}
