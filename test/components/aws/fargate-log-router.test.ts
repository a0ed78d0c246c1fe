import { beforeAll, describe, expect, it } from "vitest";
import { matchesWildcard } from "../../../components/aws/fargate-selectors";
import { deployStatements, ROLE_PREFIXES } from "../../../components/aws/github-permissions";
import { all, one, plan, waitsFor } from "../../support/plans";

describe("the CloudWatch copy of Fargate logs", () => {
  let planned: any, group: any, configMap: any, policy: any;
  beforeAll(async () => {
    const profiles = ["a", "b"].map((name) => ({ name, selectors: [{ namespace: name }] }));
    planned = await plan("prod", { fargate: { profiles, cloudWatchLogs: { enabled: true, retention: "90d" } } });
    group = one(planned, "LogGroup", "fargate");
    configMap = one(planned, "ConfigMap", "fargate-cloudwatch");
    policy = one(planned, "RolePolicy", "fargate");
  });

  it("passes the policy, and stays within what the router accepts", () => {
    expect(planned.violations).toEqual([]);
    const { metadata, data } = configMap.inputs;
    expect(metadata).toEqual({ name: "aws-logging", namespace: "aws-observability" });
    expect(one(planned, "Namespace", "fargate").inputs.metadata.labels).toEqual({ "aws-observability": "enabled" });
    expect(JSON.stringify(configMap.inputs).length).toBeLessThan(5300);
    expect(JSON.stringify(data)).not.toContain("${");
    expect(data["parsers.conf"]).toMatch(/^\[PARSER\]\n( {4}\w+ .+\n)+$/);
    expect(data["filters.conf"]).toMatch(/^\[FILTER\]\n( {4}\w+ .+\n)+$/);
    expect(data["output.conf"]).toContain(`region us-west-2\n    log_group_name ${group.inputs.name}\n`);
  });

  it("takes the runtime's prefix off a line", () => {
    const pattern = new RegExp(/Regex (.+)/.exec(configMap.inputs.data["parsers.conf"])![1]!);
    expect(pattern.exec("2026-01-02T03:04:05.6Z stderr F   at main")?.groups?.log).toBe("  at main");
  });

  it("lets pods write to that group only", () => {
    const [statement, ...others] = JSON.parse(policy.inputs.policy).Statement;
    expect(others).toEqual([]);
    expect(statement.Action).toEqual(["logs:CreateLogStream", "logs:DescribeLogStreams", "logs:PutLogEvents"]);
    expect(statement.Resource.split(":log-group:")[1]).toBe(`${group.inputs.name}:*`);
  });

  it("exists before any profile", () => {
    const waits = all(planned, "FargateProfile").flatMap((profile) =>
      [group, configMap, policy].map((earlier) => waitsFor(planned, profile, earlier)),
    );
    expect(waits).toEqual(Array(6).fill(true));
  });

  it("is priced with its retention", () => {
    const line = planned.cost.lines.find(({ id }: any) => id === "cloudwatch/fargate");
    expect(line.item).toContain("assuming 200 GB a month for 90 days");
    expect(line.monthlyUsd).toBeCloseTo(200 * (0.5 + (0.03 * 90 * 24) / 730), 1);
  });

  it("can be made by the deploy role", () => {
    const scope = { partition: "aws", region: "r", account: "1", stack: "prod", environment: "prod" };
    const rest = { stateBucket: "s", secretsKeyArn: "k", rolePrefixes: ROLE_PREFIXES, bucketPrefixes: [] };
    const allows = (action: string, arn: string) =>
      deployStatements({ ...scope, ...rest }).some(
        ({ Action, Resource }: any) => Action.includes(action) && Resource.some((p: string) => matchesWildcard(p, arn)),
      );
    const name = group.inputs.name.replace(one(planned, "index:Cluster").inputs.name, "prod-0123abcd");
    for (const action of ["CreateLogGroup", "PutRetentionPolicy", "TagResource", "DeleteLogGroup"])
      expect(allows(`logs:${action}`, `arn:aws:logs:r:1:log-group:${name}`), action).toBe(true);
    expect(allows("iam:PutRolePolicy", `arn:aws:iam::1:role/${one(planned, "Role", "fargate").name}-0123abc`)).toBe(
      true,
    );
  });

  it("is off by default, and refuses a retention that CloudWatch lacks", async () => {
    expect(JSON.stringify(await plan("dev"))).not.toContain("aws-logging");
    await expect(plan("dev", { fargate: { cloudWatchLogs: { retention: "10d" } } })).rejects.toThrow(/Choose one of/);
  });
});
