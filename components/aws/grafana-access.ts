import type * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { flag } from "../../lib/options/fields";
import { MONITORING_NAMESPACE } from "../contracts/kubernetes";
import { searchArn } from "../contracts/search";
import { input, parseArgs } from "../support/args";
import { Component } from "../support/component";
import { derive } from "../support/outputs";
import { BOUNDARY_FIELDS } from "./account";
import { refuse } from "./account-checks";
import { clusterIssuer } from "./cluster-ref";
import { partitionArn, type PolicyStatement, ROLE_TRANSFORM_FIELDS } from "./iam";
import { type PolicyBudget, policySizeProblems } from "./policy-size";
import { toSearch } from "./search-access";
import { ServiceAccountRole } from "./service-account-role";
import { TAG_FIELDS } from "./tags";

const accessArgs = z.strictObject({
  /** A `Cluster` or an `ExistingCluster`, or just its `oidcProviderArn` and `oidcIssuer`. */
  cluster: clusterIssuer,
  /** The ARNs of the OpenSearch domains and collections that Grafana may search. Default: none. */
  searchArns: z.array(input(searchArn)).default([]),
  /** Whether Grafana may read CloudWatch's metrics and alarms. It may never read CloudWatch's logs. Default: false. */
  cloudWatch: flag.default(false),
  /** The Amazon Managed Prometheus workspaces that Grafana may query, in any account that admits it. Default: none. */
  workspaces: z
    .array(
      input(
        z.strictObject({
          /** The workspace's region. */
          region: z.string(),
          /** Its id: ws- and a UUID. */
          id: z.string(),
        }),
      ),
    )
    .default([]),
  /** The roles that Grafana's data sources may assume, such as roles in other accounts. Default: none. */
  assumeRoleArns: z.array(input(z.string())).default([]),
  ...BOUNDARY_FIELDS,
  ...TAG_FIELDS,
  ...ROLE_TRANSFORM_FIELDS,
});
/** The arguments of `GrafanaAccess`. */
export type GrafanaAccessArgs = z.input<typeof accessArgs>;

const serviceAccount = { namespace: MONITORING_NAMESPACE, name: "kube-prometheus-stack-grafana" };

/** None of these can be narrowed to a resource. The last four fill the lists of regions, instances and tags in the query editor. */
const TO_GRAPH: PolicyStatement = {
  Effect: "Allow",
  Action: [
    "cloudwatch:GetMetricData",
    "cloudwatch:ListMetrics",
    "cloudwatch:DescribeAlarmsForMetric",
    "ec2:DescribeRegions",
    "ec2:DescribeInstances",
    "ec2:DescribeTags",
    "tag:GetResources",
  ],
  Resource: ["*"],
};

/** What an annotation calls, to mark a graph with the changes of an alarm. */
const TO_ANNOTATE = ["cloudwatch:DescribeAlarms", "cloudwatch:DescribeAlarmHistory"];

const TO_QUERY = ["aps:QueryMetrics", "aps:GetLabels", "aps:GetSeries", "aps:GetMetricMetadata"];

const ASSUMED_ROLES: PolicyBudget = {
  limit: "inlinePolicies",
  path: ["assumeRoleArns"],
  advice: "Have fewer of grafana.dataSources set an assumeRoleArn.",
};

/** A role with which Grafana can read its data sources in AWS. */
export class GrafanaAccess extends Component {
  /** The IAM role. */
  readonly role: aws.iam.Role;
  /** The role's ARN. Pass it to `ObservabilityStack` as `grafana.roleArn`. */
  readonly roleArn: pulumi.Output<string>;

  constructor(name: string, args: GrafanaAccessArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:GrafanaAccess", name, opts);
    const { searchArns, cloudWatch, workspaces, assumeRoleArns, ...forRole } = parseArgs(name, accessArgs, args);
    const statements = [...new Set(searchArns)].flatMap(toSearch);
    if (cloudWatch)
      statements.push(TO_GRAPH, {
        Effect: "Allow",
        Action: TO_ANNOTATE,
        Resource: [partitionArn(this, "cloudwatch:*:*:alarm:*")],
      });
    const Resource = workspaces.map((workspace) =>
      partitionArn(
        this,
        derive(workspace, ({ region, id }) => `aps:${region}:*:workspace/${id}`),
      ),
    );
    if (Resource.length > 0) statements.push({ Effect: "Allow", Action: TO_QUERY, Resource });
    if (assumeRoleArns.length > 0)
      statements.push({ Effect: "Allow", Action: ["sts:AssumeRole"], Resource: assumeRoleArns });
    refuse(name, policySizeProblems(statements, ASSUMED_ROLES));
    const { role, arn } = new ServiceAccountRole(name, { ...forRole, serviceAccount, statements }, this.child());
    this.role = role;
    this.roleArn = arn;
    this.registerOutputs();
  }
}
