import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { Component } from "../support/component";
import { MONITORING_NAMESPACE } from "../support/kubernetes";
import type { ClusterRef } from "./cluster";
import type { TagArgs } from "./common";
import { regionalArn } from "./iam";
import { ServiceAccountRole } from "./service-account-role";

const WORKSPACE =
  /^(?:arn:aws[a-z-]*:aps:(?<region>[a-z]+(?:-[a-z]+)+-\d+):\d{12}:workspace\/)?(?<id>ws-[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/;

export function workspaceProblem(workspace: string): string | undefined {
  return WORKSPACE.test(workspace)
    ? undefined
    : "is not a workspace's id (ws- and a UUID) or ARN. List them with: aws amp list-workspaces";
}

export interface ManagedPrometheusAccessArgs extends TagArgs {
  cluster: Pick<ClusterRef, "oidcProviderArn" | "oidcIssuer">;
  /**
   * An existing workspace: its ARN, or its id if it is in the cluster's account and region.
   * @example "ws-12345678-abcd-1234-abcd-123456789012"
   */
  workspace: string;
}

const SERVICE_ACCOUNT = { namespace: MONITORING_NAMESPACE, name: "kube-prometheus-stack-prometheus" };

/** A role with which the stack's Prometheus can write to one Amazon Managed Prometheus workspace, and do nothing else. */
export class ManagedPrometheusAccess extends Component {
  /** For `ObservabilityStack`'s `metrics.remoteWrite`. */
  readonly remoteWrite: {
    url: pulumi.Output<string>;
    sigv4: { region: pulumi.Input<string>; roleArn: pulumi.Output<string> };
  };

  constructor(name: string, args: ManagedPrometheusAccessArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:ManagedPrometheusAccess", name, opts);
    const { cluster, workspace, tags } = args;
    const stated = WORKSPACE.exec(workspace)?.groups;
    if (!stated) throw new Error(`${name}: workspace "${workspace}" ${workspaceProblem(workspace)}`);
    const region = stated.region ?? aws.getRegionOutput({}, { parent: this }).region;
    const Resource = stated.region ? workspace : regionalArn(this, "aps", `workspace/${workspace}`);
    const role = new ServiceAccountRole(
      name,
      {
        cluster,
        serviceAccount: SERVICE_ACCOUNT,
        statements: [{ Effect: "Allow", Action: ["aps:RemoteWrite"], Resource }],
        tags,
      },
      this.child(),
    );
    const { dnsSuffix } = aws.getPartitionOutput({}, { parent: this });
    this.remoteWrite = {
      url: pulumi.interpolate`https://aps-workspaces.${region}.${dnsSuffix}/workspaces/${stated.id}/api/v1/remote_write`,
      sigv4: { region, roleArn: role.arn },
    };
    this.registerOutputs();
  }
}
