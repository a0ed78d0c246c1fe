import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";

/**
 * What a team needs beside `edit` in its namespace. It is not added to `edit` for everyone, since a monitor can make
 * Prometheus send its own token to a target.
 */
export function makeTeamRole(owner: string, opts: pulumi.CustomResourceOptions): void {
  const rules = [
    {
      apiGroups: ["monitoring.coreos.com"],
      resources: ["alertmanagerconfigs", "podmonitors", "probes", "prometheusrules", "servicemonitors"],
      verbs: ["get", "list", "watch", "create", "update", "patch", "delete"],
    },
  ];
  new k8s.rbac.v1.ClusterRole(`${owner}-team`, { metadata: { name: "eks-observability-team" }, rules }, opts);
}
