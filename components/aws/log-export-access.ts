import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { MONITORING_NAMESPACE } from "../contracts/kubernetes";
import { searchArn } from "../contracts/search";
import { parseArgs } from "../support/args";
import { Component } from "../support/component";
import { BOUNDARY_FIELDS } from "./account";
import { clusterIssuer } from "./cluster-ref";
import { toWrite } from "./search-access";
import { ServiceAccountRole } from "./service-account-role";
import { TAG_FIELDS } from "./tags";

const accessArgs = z.strictObject({
  cluster: clusterIssuer,
  /** The OpenSearch domains and collections of `logs.export`. */
  searchArns: z.array(searchArn).min(1),
  ...BOUNDARY_FIELDS,
  ...TAG_FIELDS,
});
export type LogExportAccessArgs = z.input<typeof accessArgs>;

const serviceAccount = { namespace: MONITORING_NAMESPACE, name: "otel-gateway" };

/** A role with which the gateway can add lines to Amazon OpenSearch. */
export class LogExportAccess extends Component {
  /** For `ObservabilityStack`'s `gateway.roleArn`. */
  readonly roleArn: pulumi.Output<string>;

  constructor(name: string, args: LogExportAccessArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:LogExportAccess", name, opts);
    const { searchArns, ...forRole } = parseArgs(name, accessArgs, args);
    const statements = [...new Set(searchArns)].flatMap(toWrite);
    this.roleArn = new ServiceAccountRole(name, { ...forRole, serviceAccount, statements }, this.child()).arn;
    this.registerOutputs();
  }
}
