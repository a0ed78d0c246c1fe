import { ACCOUNT } from "./account";
import { planCiRoles } from "./ci-roles";

const KEY = `arn:aws:kms:us-west-2:${ACCOUNT}:key/1234abcd-12ab-34cd-56ef-1234567890ab`;
const BOUNDARY = `arn:aws:iam::${ACCOUNT}:policy/boundary`;

/** The CI roles for a stack with that key and boundary. */
export const planItsRoles = () =>
  planCiRoles({ permissionsBoundary: BOUNDARY, kmsKeyArns: JSON.stringify({ prod: KEY }) });

/** Over the shipped prod stack, these state every AWS setting, and turn on each part that has a role or a bucket. */
export const EVERYTHING = {
  protect: false,
  kmsKeyArn: KEY,
  permissionsBoundary: BOUNDARY,
  tags: { team: "platform" },
  network: { cidr: "10.8.0.0/16", zones: ["us-west-2a", "us-west-2b", "us-west-2c"], natGateways: "per-zone" },
  cluster: {
    version: "1.35",
    publicAccess: ["203.0.113.0/24"],
    privateAccess: ["10.0.0.0/8"],
    access: { oncall: { principalArn: `arn:aws:iam::${ACCOUNT}:role/oncall`, level: "view", namespaces: ["shop"] } },
    logTypes: ["api", "audit", "authenticator", "controllerManager", "scheduler"],
    logRetention: "90d",
    addonVersions: {
      "aws-ebs-csi-driver": "v1.50.0-eksbuild.1",
      coredns: "v1.13.1-eksbuild.1",
      "eks-pod-identity-agent": "v1.3.10-eksbuild.2",
      "kube-proxy": "v1.35.0-eksbuild.2",
      "vpc-cni": "v1.21.1-eksbuild.1",
    },
  },
  nodes: {
    instanceType: "m6i.xlarge",
    minPerZone: 2,
    maxPerZone: 4,
    diskGiB: 60,
    spot: false,
    autoscaler: true,
    releaseVersion: "1.35.0-20260129",
    groups: {
      apps: {
        instanceTypes: ["m6i.large", "m5.large"],
        spot: true,
        min: 0,
        max: 10,
        labels: { pool: "apps" },
        taints: [{ key: "pool", value: "apps", effect: "NoSchedule" }],
      },
    },
  },
  install: { podIdentity: true },
  ingress: { zones: [{ domain: "example.com", id: "Z0123456789ABCDEFGHIJ" }] },
  awsMetrics: { services: ["rds", "sqs", "alb", "nat"] },
  storage: { zones: 3 },
  snapshots: { every: "12h", retention: "7d" },
  fargate: {
    cloudWatchLogs: { enabled: true, retention: "30d" },
    profiles: [
      { name: "default", selectors: [{ namespace: "default" }] },
      { name: "apps", selectors: [{ namespace: "shop-*", labels: { tier: "web" } }] },
    ],
  },
  metrics: { longTerm: { retention: "365d" }, remoteWrite: { workspace: "ws-12345678-1234-1234-1234-123456789012" } },
  logs: {
    export: [
      {
        name: "audit",
        type: "opensearch",
        endpoint: "https://vpc-logs-abc123.us-west-2.es.amazonaws.com",
        sigv4: { arn: `arn:aws:es:us-west-2:${ACCOUNT}:domain/logs` },
      },
    ],
  },
  notifications: {
    receivers: [{ name: "topic", sns: { topicArn: `arn:aws:sns:us-west-2:${ACCOUNT}:alerts`, kmsKeyArn: KEY } }],
  },
  grafana: { dataSources: [{ name: "CloudWatch", type: "cloudwatch" }] },
};
