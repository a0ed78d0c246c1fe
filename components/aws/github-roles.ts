import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { after, Component } from "../support/component";
import { HOUR } from "../support/duration";
import type { TagArgs } from "./common";
import { BUCKET_PREFIXES, deployStatements, previewStatements, ROLE_PREFIXES } from "./github-permissions";
import { policyDocument, type PolicyStatement } from "./iam";

const ISSUER = "token.actions.githubusercontent.com";
const AUDIENCE = "sts.amazonaws.com";

/** As `gh api repos/OWNER/NAME` spells them: IAM compares case by case. */
export interface GithubRepository {
  /** @example "acme/platform" */
  fullName: string;
  id: number;
  ownerId: number;
}

export interface GithubEnvironment {
  /** The KMS key that encrypts this stack's secrets. */
  secretsKeyArn: pulumi.Input<string>;
  /**
   * The stack's `aws:region`.
   * @default the region of this component's provider
   */
  region?: string;
  /**
   * The stack's `environment` setting, which is in its cluster's name and its tags.
   * @default the stack's name
   */
  environment?: string;
  /**
   * Make a preview role. With one, anyone who can push a branch can read this stack's secrets.
   * @default true
   */
  preview?: boolean;
}

export interface GithubRolesArgs extends TagArgs {
  repository: GithubRepository;
  /** By the name that the stack and its GitHub environment share. */
  environments: Record<string, GithubEnvironment>;
  /** The name of the bucket that holds Pulumi's state, in a folder for each environment. */
  stateBucket: pulumi.Input<string>;
  /**
   * The account's OIDC provider for GitHub, if it has one. AWS allows no second.
   * @default a new provider
   */
  oidcProviderArn?: pulumi.Input<string>;
  /**
   * How the names of roles that you add to the program start.
   * @example ["shop-"]
   */
  extraRolePrefixes?: string[];
  /** How the names of buckets that you add to the program start. */
  extraBucketPrefixes?: string[];
}

export interface EnvironmentRoles {
  /** Assumed by any pull request from a branch of the repository. */
  previewRoleArn?: pulumi.Output<string>;
  /** Assumed only by a job in the GitHub environment of the same name. */
  deployRoleArn: pulumi.Output<string>;
}

/** The roles that GitHub Actions assumes to preview and deploy each environment. Keep it in a stack of its own. */
export class GithubRoles extends Component {
  readonly oidcProviderArn: pulumi.Output<string>;
  readonly environments: Record<string, EnvironmentRoles> = {};

  constructor(name: string, args: GithubRolesArgs, opts?: pulumi.ComponentResourceOptions) {
    super("aws:GithubRoles", name, opts);
    const { tags, extraRolePrefixes = [], extraBucketPrefixes = [] } = args;
    const rolePrefixes = [...ROLE_PREFIXES, ...extraRolePrefixes];
    validate(name, args, rolePrefixes);

    this.oidcProviderArn = pulumi.output(
      args.oidcProviderArn ??
        new aws.iam.OpenIdConnectProvider(
          name,
          { url: `https://${ISSUER}`, clientIdLists: [AUDIENCE], tags },
          this.child(),
        ).arn,
    );

    const shared = {
      partition: aws.getPartitionOutput({}, { parent: this }).partition,
      account: aws.getCallerIdentityOutput({}, { parent: this }).accountId,
      stateBucket: args.stateBucket,
      rolePrefixes,
      bucketPrefixes: [...BUCKET_PREFIXES, ...extraBucketPrefixes],
    };
    const ownRegion = aws.getRegionOutput({}, { parent: this }).region;
    for (const [stack, { secretsKeyArn, region = ownRegion, environment = stack, preview = true }] of Object.entries(
      args.environments,
    )) {
      const scope = pulumi.output({ ...shared, stack, environment, region, secretsKeyArn });
      this.environments[stack] = {
        previewRoleArn: !preview
          ? undefined
          : this.role(`${name}-${stack}-preview`, args, {
              context: "pull_request",
              maxSessionDuration: HOUR,
              policy: scope.apply((known) => policyDocument(previewStatements(known))),
            }),
        deployRoleArn: this.role(`${name}-${stack}-deploy`, args, {
          context: `environment:${stack}`,
          // A first `up`, or an upgrade that rolls every node, can outlast the default hour.
          maxSessionDuration: 4 * HOUR,
          policy: scope.apply((known) => policyDocument(deployStatements(known))),
        }),
      };
    }
    this.registerOutputs({ environments: this.environments });
  }

  private role(
    name: string,
    { repository, tags }: GithubRolesArgs,
    use: { context: string; maxSessionDuration: number; policy: pulumi.Input<string> },
  ): pulumi.Output<string> {
    const trust: PolicyStatement = {
      Effect: "Allow",
      Action: "sts:AssumeRoleWithWebIdentity",
      Principal: { Federated: this.oidcProviderArn },
      Condition: {
        StringEquals: { [`${ISSUER}:aud`]: AUDIENCE, [`${ISSUER}:sub`]: subjects(repository, use.context) },
      },
    };
    const role = new aws.iam.Role(
      name,
      {
        description: `Assumed by GitHub Actions in ${repository.fullName}, for ${use.context}`,
        assumeRolePolicy: policyDocument([trust]),
        maxSessionDuration: use.maxSessionDuration,
        tags,
      },
      this.child(),
    );
    return after(role.arn, [new aws.iam.RolePolicy(name, { role: role.name, policy: use.policy }, this.child())]);
  }
}

/** Repositories made since July 2026 have the ids in their tokens' subject, and older ones do not. */
function subjects({ fullName, id, ownerId }: GithubRepository, context: string): string[] {
  return [fullName, `${fullName.replace("/", `@${ownerId}/`)}@${id}`].map((repo) => `repo:${repo}:${context}`);
}

function validate(name: string, args: GithubRolesArgs, rolePrefixes: string[]): void {
  const refuse = (problem: string): never => {
    throw new Error(`${name}: ${problem}`);
  };
  const { fullName, id, ownerId } = args.repository;
  if (!/^[\w-]+\/[\w.-]+$/.test(fullName)) refuse(`"${fullName}" is not a repository. Write OWNER/NAME.`);
  if (![id, ownerId].every((value) => /^[1-9]\d*$/.test(String(value))))
    refuse(`id and ownerId must be numbers. Get them with: gh api repos/${fullName} --jq '.id, .owner.id'`);
  for (const text of [
    ...Object.keys(args.environments),
    ...(args.extraRolePrefixes ?? []),
    ...(args.extraBucketPrefixes ?? []),
  ]) {
    if (!/^[\w.-]+$/.test(text)) refuse(`"${text}" is not a name. Use letters, digits, ".", "_" and "-".`);
  }
  for (const stack of Object.keys(args.environments)) {
    const own = rolePrefixes.find((prefix) => `${name}-${stack}-deploy-`.startsWith(prefix));
    if (own) refuse(`a deploy role manages roles named ${own}*, so it could edit itself. Rename this component.`);
  }
}
