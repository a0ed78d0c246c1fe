import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { Bucket, type GithubEnvironment, GithubRoles } from "../../components";

type Strings = Record<string, pulumi.Input<string>>;

/** The one-time set-up of an AWS account for the workflows. docs/ci.md has the steps. */
export function program(): { variables: Strings; secretsProviders: Strings } {
  const config = new pulumi.Config("ci-roles");
  const region = new pulumi.Config("aws").require("region");

  const state = new Bucket("pulumi-state", { protect: true });
  new aws.s3.BucketVersioning("pulumi-state", { bucket: state.name, versioningConfiguration: { status: "Enabled" } });

  const clusters = config.getObject<Record<string, string>>("existingClusters") ?? {};
  const keys = config.getObject<Record<string, string>>("kmsKeyArns") ?? {};
  const environments: Record<string, GithubEnvironment> = {};
  const secretsProviders: Strings = {};
  for (const name of config.getObject<string[]>("environments") ?? ["dev", "staging", "prod"]) {
    const description = `Encrypts the secrets of the Pulumi stack ${name}`;
    const key = new aws.kms.Key(`pulumi-${name}`, { description, enableKeyRotation: true }, { protect: true });
    environments[name] = { secretsKeyArn: key.arn, clusterName: clusters[name], kmsKeyArn: keys[name] };
    secretsProviders[name] = pulumi.interpolate`awskms://${key.id}?region=${region}`;
  }

  const roles = new GithubRoles("github", {
    repository: {
      fullName: config.require("repository"),
      id: config.requireNumber("repositoryId"),
      ownerId: config.requireNumber("ownerId"),
    },
    environments,
    stateBucket: state.name,
    oidcProviderArn: config.get("oidcProviderArn"),
    permissionsBoundary: config.get("permissionsBoundary"),
  });

  const variables: Strings = { AWS_REGION: region };
  for (const [name, { previewRoleArn, deployRoleArn }] of Object.entries(roles.environments)) {
    const suffix = name.toUpperCase().replace(/\W/g, "_");
    if (previewRoleArn) variables[`AWS_PREVIEW_ROLE_${suffix}`] = previewRoleArn;
    variables[`AWS_DEPLOY_ROLE_${suffix}`] = deployRoleArn;
    variables[`PULUMI_BACKEND_URL_${suffix}`] = pulumi.interpolate`s3://${state.name}/${name}?region=${region}`;
  }
  return { variables, secretsProviders };
}
