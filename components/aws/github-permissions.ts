import type { PolicyStatement } from "./iam";

/** Where one environment lives. */
export interface Scope {
  partition: string;
  region: string;
  account: string;
  stack: string;
  environment: string;
  stateBucket: string;
  secretsKeyArn: string;
  rolePrefixes: string[];
  bucketPrefixes: string[];
}

/** How the names of the shipped program's roles and buckets start. Pulumi adds a random suffix to each. */
export const ROLE_PREFIXES = [
  "cluster-",
  "nodes-",
  "fargate-",
  "storage-",
  "autoscaler-",
  "eks-loki-",
  "eks-tempo-",
  "eks-prometheus-",
];
export const BUCKET_PREFIXES = ["eks-loki-", "eks-tempo-"];

const ENVIRONMENT_TAG = "aws:ResourceTag/eks-observability/environment";

const SERVICE_LINKED_ROLES = {
  "eks.amazonaws.com": "AWSServiceRoleForAmazonEKS",
  "eks-nodegroup.amazonaws.com": "AWSServiceRoleForAmazonEKSNodegroup",
  "eks-fargate.amazonaws.com": "AWSServiceRoleForAmazonEKSForFargate",
};

const words = (text: string): string[] => text.trim().split(/\s+/);

function allow(service: string, actions: string, Resource: string[]): PolicyStatement {
  return { Effect: "Allow", Action: words(actions).map((action) => `${service}:${action}`), Resource };
}

type Kind = "network" | "instances" | "cluster" | "logs" | "roles" | "issuers" | "buckets" | "state";

function arns(scope: Scope): Record<Kind, string[]> {
  const { partition, region, account, environment } = scope;
  const regional = (service: string, rest: string): string =>
    `arn:${partition}:${service}:${region}:${account}:${rest}`;
  const ec2 = (types: string): string[] => words(types).map((type) => regional("ec2", `${type}/*`));
  // A cluster's name is its environment's, a dash and eight hex digits. So "prod" does not reach "prod-eu".
  const cluster = `${environment.replaceAll(".", "-").slice(0, 60)}-????????`;
  return {
    network: ec2("vpc subnet internet-gateway natgateway elastic-ip route-table vpc-endpoint launch-template"),
    instances: [
      ...ec2("instance volume network-interface security-group subnet launch-template"),
      `arn:${partition}:ec2:${region}::image/*`,
    ],
    cluster: [
      regional("eks", `cluster/${cluster}`),
      ...words("nodegroup fargateprofile addon access-entry").map((type) => regional("eks", `${type}/${cluster}/*`)),
    ],
    logs: [regional("logs", `log-group:/aws/eks/${cluster}/*`)],
    roles: scope.rolePrefixes.map((prefix) => `arn:${partition}:iam::${account}:role/${prefix}*`),
    issuers: [`arn:${partition}:iam::${account}:oidc-provider/oidc.eks.${region}.*`],
    buckets: scope.bucketPrefixes.map((prefix) => `arn:${partition}:s3:::${prefix}*`),
    state: [`arn:${partition}:s3:::${scope.stateBucket}/${scope.stack}/*`],
  };
}

/** Reads the environment's state and the settings of its resources. It reads no log or trace, and writes nothing. */
export function previewStatements(scope: Scope): PolicyStatement[] {
  const { partition, region, account } = scope;
  const on = arns(scope);
  return [
    // AWS offers no narrower resource for these.
    allow(
      "ec2",
      `DescribeAddresses DescribeAddressesAttribute DescribeAvailabilityZones DescribeInternetGateways
       DescribeLaunchTemplates DescribeLaunchTemplateVersions DescribeNatGateways DescribeNetworkAcls
       DescribeNetworkInterfaces DescribePrefixLists DescribeRouteTables DescribeSecurityGroups DescribeSubnets
       DescribeTags DescribeVpcEndpoints DescribeVpcs`,
      ["*"],
    ),
    allow("eks", "DescribeAddonVersions", ["*"]),
    allow("logs", "DescribeLogGroups", ["*"]),

    allow("ec2", "DescribeVpcAttribute", [`arn:${partition}:ec2:${region}:${account}:vpc/*`]),
    allow(
      "eks",
      `DescribeAccessEntry DescribeAddon DescribeCluster DescribeFargateProfile DescribeNodegroup DescribeUpdate
       ListAssociatedAccessPolicies ListTagsForResource`,
      on.cluster,
    ),
    allow("logs", "ListTagsForResource", on.logs),
    allow("iam", "GetRole GetRolePolicy ListAttachedRolePolicies ListRolePolicies", on.roles),
    allow("iam", "GetOpenIDConnectProvider", on.issuers),
    allow(
      "s3",
      `GetAccelerateConfiguration GetBucketAcl GetBucketCORS GetBucketLocation GetBucketLogging
       GetBucketObjectLockConfiguration GetBucketPolicy GetBucketPublicAccessBlock GetBucketRequestPayment
       GetBucketTagging GetBucketVersioning GetBucketWebsite GetEncryptionConfiguration GetLifecycleConfiguration
       GetReplicationConfiguration ListBucket ListTagsForResource`,
      on.buckets,
    ),

    // With no prefix condition, because S3 otherwise answers 403 for a file that does not exist yet.
    allow("s3", "ListBucket", [`arn:${partition}:s3:::${scope.stateBucket}`]),
    allow("s3", "GetObject", on.state),
    allow("kms", "Decrypt", [scope.secretsKeyArn]),
  ];
}

/** Creates, changes and deletes what the program does. */
export function deployStatements(scope: Scope): PolicyStatement[] {
  const on = arns(scope);
  const role = `arn:${scope.partition}:iam::${scope.account}:role`;
  const linked = Object.entries(SERVICE_LINKED_ROLES);
  const linkedArns = linked.map(([service, name]) => `${role}/aws-service-role/${service}/${name}`);
  return [
    ...previewStatements(scope),
    allow(
      "ec2",
      `AllocateAddress AssociateRouteTable AttachInternetGateway CreateInternetGateway CreateLaunchTemplate
       CreateLaunchTemplateVersion CreateNatGateway CreateRoute CreateRouteTable CreateSubnet CreateTags CreateVpc
       CreateVpcEndpoint DeleteInternetGateway DeleteLaunchTemplate DeleteNatGateway DeleteRoute DeleteRouteTable
       DeleteSubnet DeleteTags DeleteVpc DeleteVpcEndpoints DetachInternetGateway DisassociateAddress
       DisassociateRouteTable ModifyLaunchTemplate ModifySubnetAttribute ModifyVpcAttribute ModifyVpcEndpoint
       ReleaseAddress ReplaceRoute ReplaceRouteTableAssociation`,
      on.network,
    ),
    // EKS checks that whoever gives a node group a launch template could launch from it.
    allow("ec2", "RunInstances CreateTags", on.instances),

    allow("eks", "CreateCluster", ["*"]),
    allow(
      "eks",
      `AssociateAccessPolicy CreateAccessEntry CreateAddon CreateFargateProfile CreateNodegroup DeleteAccessEntry
       DeleteAddon DeleteCluster DeleteFargateProfile DeleteNodegroup DisassociateAccessPolicy TagResource
       UntagResource UpdateAccessEntry UpdateAddon UpdateClusterConfig UpdateClusterVersion UpdateNodegroupConfig
       UpdateNodegroupVersion`,
      on.cluster,
    ),
    // Tags given at creation are authorised against the resource of CreateCluster, which has no name yet.
    {
      ...allow("eks", "TagResource", [`arn:${scope.partition}:eks:${scope.region}:${scope.account}:cluster/*`]),
      Condition: { StringEquals: { "aws:RequestTag/eks-observability/environment": scope.environment } },
    },
    allow("logs", "CreateLogGroup DeleteLogGroup PutRetentionPolicy TagLogGroup TagResource UntagResource", on.logs),

    allow(
      "iam",
      `AttachRolePolicy CreateRole DeleteRole DeleteRolePolicy DetachRolePolicy ListInstanceProfilesForRole PassRole
       PutRolePolicy TagRole UntagRole UpdateAssumeRolePolicy UpdateRole UpdateRoleDescription`,
      on.roles,
    ),
    allow(
      "iam",
      `AddClientIDToOpenIDConnectProvider CreateOpenIDConnectProvider DeleteOpenIDConnectProvider
       TagOpenIDConnectProvider UntagOpenIDConnectProvider UpdateOpenIDConnectProviderThumbprint`,
      on.issuers,
    ),
    // EKS makes these in a new account. One that does not exist yet is looked up without its path.
    allow("iam", "CreateServiceLinkedRole GetRole", [...linkedArns, ...linked.map(([, name]) => `${role}/${name}`)]),

    allow(
      "s3",
      `CreateBucket DeleteBucket DeleteBucketPolicy DeleteObject DeleteObjectVersion ListBucketVersions PutBucketPolicy
       PutBucketPublicAccessBlock PutBucketTagging PutEncryptionConfiguration PutLifecycleConfiguration TagResource
       UntagResource`,
      on.buckets,
    ),
    allow("s3", "PutObject DeleteObject", on.state),
    allow("kms", "Encrypt", [scope.secretsKeyArn]),

    // Networks and roles have no environment in their names, so their tag tells environments apart.
    {
      Effect: "Deny",
      Action: ["ec2:*", "eks:*", "iam:*"],
      Resource: "*",
      Condition: { Null: { [ENVIRONMENT_TAG]: "false" }, StringNotEquals: { [ENVIRONMENT_TAG]: scope.environment } },
    },
  ];
}
