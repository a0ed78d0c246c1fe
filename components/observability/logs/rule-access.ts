import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { valueAt } from "../../../lib/values";
import type { Site } from "../../contracts/site";
import { STORE_ACCOUNTS } from "../../contracts/store";
import { plainOverride } from "../../helm/options";

/** The chart's own roles can read Secrets, and the only other that it binds is a ClusterRole. This one grants nothing. */
export const EMPTY_CLUSTER_ROLE = "loki-no-access";

const READS_CONFIG_MAPS = [{ apiGroups: [""], resources: ["configmaps"], verbs: ["get", "list", "watch"] }];
const SUBJECTS = [{ kind: "ServiceAccount", ...STORE_ACCOUNTS.loki }];
const RBAC = "rbac.authorization.k8s.io";

/** Lets the rules sidecar read the ConfigMaps of Loki's namespace, and nothing else. */
export function grantRuleAccess(owner: string, opts: pulumi.CustomResourceOptions): pulumi.Resource[] {
  const { ClusterRole, Role, RoleBinding } = k8s.rbac.v1;
  const metadata = { name: "loki-rule-reader", namespace: STORE_ACCOUNTS.loki.namespace };
  const name = `${owner}-${metadata.name}`;
  const role = new Role(name, { metadata, rules: READS_CONFIG_MAPS }, opts);
  const roleRef = { apiGroup: RBAC, kind: "Role", name: role.metadata.name };
  return [
    new ClusterRole(`${owner}-${EMPTY_CLUSTER_ROLE}`, { metadata: { name: EMPTY_CLUSTER_ROLE } }, opts),
    new RoleBinding(name, { metadata, roleRef, subjects: SUBJECTS }, opts),
  ];
}

/** Lets it read those of the teams too, unless `helmValues` keep it to its own namespace. */
export function grantTeamRuleAccess(owner: string, site: Site, opts: pulumi.CustomResourceOptions): pulumi.Resource[] {
  const searched = valueAt(plainOverride(site, "loki"), ["sidecar", "rules", "searchNamespace"]);
  if (String(searched) === STORE_ACCOUNTS.loki.namespace) return [];
  const metadata = { name: "loki-team-rule-reader" };
  const name = `${owner}-${metadata.name}`;
  const role = new k8s.rbac.v1.ClusterRole(name, { metadata, rules: READS_CONFIG_MAPS }, opts);
  const roleRef = { apiGroup: RBAC, kind: "ClusterRole", name: role.metadata.name };
  return [new k8s.rbac.v1.ClusterRoleBinding(name, { metadata, roleRef, subjects: SUBJECTS }, opts)];
}
