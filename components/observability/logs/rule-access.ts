import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { STORE_ACCOUNTS } from "../../contracts/store";

/** The chart's own roles can read Secrets, and the only other that it binds is a ClusterRole. This one grants nothing. */
export const EMPTY_CLUSTER_ROLE = "loki-no-access";

/** Lets the rules sidecar read the ConfigMaps of Loki's namespace, and nothing else. */
export function grantRuleAccess(owner: string, opts: pulumi.CustomResourceOptions): pulumi.Resource[] {
  const { ClusterRole, Role, RoleBinding } = k8s.rbac.v1;
  const metadata = { name: "loki-rule-reader", namespace: STORE_ACCOUNTS.loki.namespace };
  const name = `${owner}-${metadata.name}`;
  const rules = [{ apiGroups: [""], resources: ["configmaps"], verbs: ["get", "list", "watch"] }];
  const role = new Role(name, { metadata, rules }, opts);
  const roleRef = { apiGroup: "rbac.authorization.k8s.io", kind: "Role", name: role.metadata.name };
  return [
    new ClusterRole(`${owner}-${EMPTY_CLUSTER_ROLE}`, { metadata: { name: EMPTY_CLUSTER_ROLE } }, opts),
    new RoleBinding(name, { metadata, roleRef, subjects: [{ kind: "ServiceAccount", ...STORE_ACCOUNTS.loki }] }, opts),
  ];
}
