import { type DeepInput, derive, type MaybeOutput } from "../support/outputs";
import { MONITORING_NAMESPACE } from "./kubernetes";
import { DEFAULT_TENANT } from "./tenants";

/** The ruler's sidecar collects the ConfigMaps with this label, each into the folder that the annotation names. */
export const RULE_LABEL = { name: "loki_rule", value: "1" } as const;
export const TENANT_ANNOTATION = "loki_tenant";

type Labels = Record<string, string>;

/** A rule as Loki's rule files have it. */
export type LokiRule = { expr: string; labels?: Labels } & (
  { record: string } | { alert: string; for?: string; annotations?: Labels }
);

export interface LokiRuleGroup {
  /** The group's name, which is unique in its ConfigMap. */
  name: string;
  /** How often the rules are evaluated. Default: 1m. */
  interval?: string;
  /** The group's alerts and recording rules. */
  rules: LokiRule[];
}

export interface LogRuleConfigMap<Text = string> {
  metadata: { name: string; namespace: string; labels: Labels; annotations: Labels };
  data: Record<string, Text>;
}

/**
 * The arguments of a ConfigMap whose rules Loki evaluates on one tenant's logs. It may be in any namespace, and by
 * default is in monitoring.
 * @example new k8s.core.v1.ConfigMap("orders", logRuleConfigMap("orders", groups, tenantOfNamespace({ logs }, "shop")))
 */
export function logRuleConfigMap(
  name: string,
  groups: LokiRuleGroup[],
  tenant?: string,
  namespace?: string,
): LogRuleConfigMap;
/** The same for rules that hold Outputs. */
export function logRuleConfigMap(
  name: string,
  groups: DeepInput<LokiRuleGroup[]>,
  tenant?: string,
  namespace?: string,
): LogRuleConfigMap<MaybeOutput<string>>;
export function logRuleConfigMap(
  name: string,
  groups: DeepInput<LokiRuleGroup[]>,
  tenant = DEFAULT_TENANT,
  namespace = MONITORING_NAMESPACE,
): LogRuleConfigMap<MaybeOutput<string>> {
  return {
    metadata: {
      name,
      namespace,
      labels: { [RULE_LABEL.name]: RULE_LABEL.value },
      annotations: { [TENANT_ANNOTATION]: tenant },
    },
    // JSON is YAML that no version reads differently.
    data: { [`${name}.yaml`]: derive({ groups }, (file) => `${JSON.stringify(file, undefined, 2)}\n`) },
  };
}
