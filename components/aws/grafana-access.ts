import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { MONITORING_NAMESPACE } from "../contracts/kubernetes";
import { searchArn } from "../contracts/search";
import { parseArgs } from "../support/args";
import { Component } from "../support/component";
import { BOUNDARY_FIELDS } from "./account";
import { clusterIssuer } from "./cluster-ref";
import { toSearch } from "./search-access";
import { ServiceAccountRole } from "./service-account-role";
import { TAG_FIELDS } from "./tags";

const accessArgs = z.strictObject({
  cluster: clusterIssuer,
  /** The OpenSearch domains and collections that it searches. Default: none. */
  searchArns: z.array(searchArn).default([]),
  ...BOUNDARY_FIELDS,
  ...TAG_FIELDS,
});
export type GrafanaAccessArgs = z.input<typeof accessArgs>;

const serviceAccount = { namespace: MONITORING_NAMESPACE, name: "kube-prometheus-stack-grafana" };

/** A role with which Grafana can read its data sources in AWS. */
export class GrafanaAccess extends Component {
  /** For `ObservabilityStack`'s `grafana.roleArn`. */
  readonly roleArn: pulumi.Output<string>;

  constructor(name: string, args: GrafanaAccessArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:GrafanaAccess", name, opts);
    const { searchArns, ...forRole } = parseArgs(name, accessArgs, args);
    const statements = [...new Set(searchArns)].flatMap(toSearch);
    this.roleArn = new ServiceAccountRole(name, { ...forRole, serviceAccount, statements }, this.child()).arn;
    this.registerOutputs();
  }
}
