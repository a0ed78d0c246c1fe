import { ruleGroupSpecs } from "../../contracts/alerts";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { collects } from "../../contracts/signals";
import { prometheusRule } from "../../support/prometheus-rule";
import type { BuiltInPart } from "../common/part";
import { alertsIn } from "./catalog";
import { helmClashes, helmOverride } from "./helm-overrides";
import { inObjects } from "./objects";
import type { AlertSite } from "./options";
import { makeTeamRole } from "./team-role";

/** The rules that the stack adds to kube-prometheus-stack's, as one PrometheusRule a subject unless that is too large. */
export const ALERTING = {
  id: "alerting",
  component: { type: "Alerts", suffix: "-alerts" },
  conflicts: (options) => (collects(options, "metrics") ? helmClashes(options) : []),
  isOn: (site) => collects(site, "metrics"),
  build({ name, gathered, opts }): void {
    makeTeamRole(name, opts);
    for (const [subject, all] of Object.entries(gathered.rules))
      for (const [index, groups] of inObjects(all).entries()) {
        const specs = ruleGroupSpecs(groups, gathered.tuning);
        // No subject has a dot.
        const id = index === 0 ? subject : `${subject}.${index + 1}`;
        const metadata = { name: `eks-observability-${id}`, namespace: MONITORING_NAMESPACE };
        if (specs.length > 0) prometheusRule(`${name}-alerts-${id}`, metadata, specs, opts);
      }
  },
  readsHelmValues: ({ site, gathered }) => alertsIn(gathered.rules).map(({ alert }) => helmOverride(site, alert)),
} as const satisfies BuiltInPart<AlertSite>;
