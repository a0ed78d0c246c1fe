import { search } from "jmespath";
import { describe, expect, test } from "vitest";
import { comparePlans } from "../../proof/against/compare";
import { all, one, plan, release, waitsFor } from "../support/plans";

const ENCRYPTED = { secure: "v1:abc" };
const signOn = (more = {}) => ({
  clientId: "grafana",
  clientSecret: ENCRYPTED,
  authUrl: "https://id.example.com/authorize",
  tokenUrl: "https://id.example.com/token",
  roles: { admin: ["platform"], editor: ["web devs"], viewer: ["support"] },
  ...more,
});
const database = { host: "db.example.com", password: { secret: "postgres", key: "password" } };
const valuesOf = async (grafana: object, stack = "dev") =>
  release(await plan(stack, { grafana }), "kube-prometheus-stack").inputs.values.grafana;

describe("grafana.signOn", () => {
  test.each([
    ["groups", { groups: ["support", "platform"] }, "Admin"],
    ["groups", { groups: ["web devs"] }, "Editor"],
    ["groups", { groups: "support" }, "Viewer"],
    ["groups", { groups: "not-platform" }, ""],
    ["groups", { groups: ["others"] }, ""],
    ["groups", {}, ""],
    ["cognito:groups", { "cognito:groups": ["platform"] }, "Admin"],
    ["hd", { hd: "support", groups: ["platform"] }, "Viewer"],
  ])("by the claim %s, %j gets the role '%s'", async (groupsClaim, claims, role) => {
    const oauth = (await valuesOf({ signOn: signOn({ groupsClaim }) }))["grafana.ini"]["auth.generic_oauth"];
    expect(search(claims, oauth.role_attribute_path)).toBe(role);
    expect(oauth.role_attribute_strict).toBe(true);
  });

  const oauthOf = async (more: object) =>
    (await valuesOf({ signOn: signOn(more) }))["grafana.ini"]["auth.generic_oauth"];
  const OKTA = "https://example.okta.com/oauth2/v1/authorize";
  const ENTRA = "https://login.microsoftonline.com/tenant/oauth2/v2.0/authorize";
  const GOOGLE = "https://accounts.google.com/o/oauth2/v2/auth";
  const USUAL = "openid email profile";

  test.each([
    [{ authUrl: OKTA, scopes: ["openid", "groups"] }, "openid groups offline_access", ""],
    [{ authUrl: OKTA, scopes: ["offline_access", "openid"] }, "offline_access openid", ""],
    [{ authUrl: ENTRA }, `${USUAL} offline_access`, ""],
    [{ authUrl: GOOGLE }, USUAL, "?access_type=offline&prompt=consent"],
    [{ authUrl: `${GOOGLE}?hd=example.com` }, USUAL, "&access_type=offline&prompt=consent"],
    [{ authUrl: "https://shop.auth.us-west-2.amazoncognito.com/oauth2/authorize" }, USUAL, ""],
    [{ authUrl: OKTA, refreshTokens: false }, USUAL, ""],
    [{ authUrl: GOOGLE, refreshTokens: false }, USUAL, ""],
  ])("refreshTokens with %j asks for the scopes '%s'", async (more, scopes, added) => {
    expect(await oauthOf({ refreshTokens: true, ...more })).toMatchObject({ scopes, auth_url: more.authUrl + added });
  });

  test("only at Entra does a user's name stand in for a missing address", async () => {
    const path = (await oauthOf({ authUrl: ENTRA })).email_attribute_path;
    expect(search({ preferred_username: "a@example.com" }, path)).toBe("a@example.com");
    expect(search({ preferred_username: "a@example.com", upn: "b@example.com" }, path)).toBe("b@example.com");
    expect(await oauthOf({ authUrl: OKTA })).not.toHaveProperty("email_attribute_path");
  });

  test("a Pulumi secret goes into a Secret that is made first, and a user's Secret may come later", async () => {
    const planned = await plan("dev", { grafana: { signOn: signOn(), database } });
    const chart = release(planned, "kube-prometheus-stack");
    const secret = one(planned, "Secret", "grafana-credentials");
    expect(secret.inputs.stringData).toBe("[secret]");
    expect(waitsFor(planned, chart, secret)).toBe(true);
    expect(JSON.stringify(chart.inputs.values)).not.toContain("[secret]");
    expect(chart.inputs.values.grafana.envValueFrom).toEqual({
      GF_AUTH_GENERIC_OAUTH_CLIENT_SECRET: {
        secretKeyRef: { name: "grafana-credentials", key: "GF_AUTH_GENERIC_OAUTH_CLIENT_SECRET" },
      },
      GF_DATABASE_PASSWORD: { secretKeyRef: { name: "postgres", key: "password", optional: true } },
    });
  });

  test.each([
    [{}, "http://localhost:3000/"],
    [{ url: "https://ops.example.com/grafana" }, "https://ops.example.com/grafana/"],
    [{ loadBalancer: { scheme: "internal", hostname: "g.example.com" } }, "http://g.example.com/"],
  ])("with %j people are sent back to %s", async (more, address) => {
    expect((await valuesOf({ signOn: signOn(), ...more }))["grafana.ini"].server.root_url).toBe(address);
  });
});

test("grafana.database leaves no disk, which --against calls destructive", async () => {
  const [before, after] = [await plan("dev"), await plan("dev", { grafana: { database } })];
  expect(all(after, "PersistentVolumeClaimPatch").filter(({ name }) => name.includes("grafana"))).toEqual([]);
  expect(JSON.stringify(comparePlans(before, after).destructive)).toContain("kube-prometheus-stack-grafana");
  expect(after.cost.monthlyUsd).toBeLessThan(before.cost.monthlyUsd);
});

describe("grafana.dataSources", () => {
  const statementsOf = (planned: any) => JSON.parse(one(planned, "RolePolicy", "eks-grafana").inputs.policy).Statement;

  test("CloudWatch gets the stack's region, and a role that reads no logs and passes the pack", async () => {
    const planned = await plan("prod", { grafana: { dataSources: [{ name: "AWS metrics", type: "cloudwatch" }] } });
    const { additionalDataSources, serviceAccount } = release(planned, "kube-prometheus-stack").inputs.values.grafana;
    expect(additionalDataSources.map(({ uid }: any) => uid)).toEqual(expect.arrayContaining(["loki", "tempo"]));
    expect(additionalDataSources.at(-1)).toMatchObject({
      uid: "aws-metrics",
      jsonData: { defaultRegion: "us-west-2" },
    });
    expect(serviceAccount.annotations["eks.amazonaws.com/role-arn"]).toContain("grafana");
    const actions = statementsOf(planned).flatMap(({ Action }: any) => Action);
    for (const action of actions) expect(action).toMatch(/^(cloudwatch|ec2|tag):(Get|List|Describe)/);
    for (const call of ["DescribeAlarms", "DescribeAlarmsForMetric", "DescribeAlarmHistory"])
      expect(actions, "an annotation calls it").toContain(`cloudwatch:${call}`);
    expect(planned.violations).toEqual([]);
  });

  test("one in another account may only assume its role", async () => {
    const assumeRoleArn = "arn:aws:iam::111122223333:role/reader";
    const dataSources = [{ name: "Other", type: "cloudwatch", jsonData: { assumeRoleArn } }];
    expect(statementsOf(await plan("dev", { grafana: { dataSources } }))).toMatchObject([
      { Action: ["sts:AssumeRole"], Resource: [assumeRoleArn] },
    ]);
  });
});

const archive = (more = {}) => ({ name: "Archive", type: "prometheus", url: "https://m.example.com", ...more });

test.each([
  [{ signOn: signOn({ clientSecret: "hunter2" }) }, /grafana.signOn.clientSecret .* written in clear/],
  [{ database: { ...database, password: "hunter2" } }, /grafana.database.password .* written in clear/],
  [{ dataSources: [archive({ secureJsonData: { tlsClientKey: "hunter2" } })] }, /tlsClientKey .* written in clear/],
  [{ dataSources: [archive({ url: "https://a:hunter2@m.example.com" })] }, /holds credentials/],
  [{ signOn: signOn({ roles: {} }) }, /admits nobody/],
  [{ signOn: signOn({ roles: { admin: ["a') || 'Admin"] } }) }, /cannot carry/],
  [{ signOn: signOn(), loadBalancer: { scheme: "internal" } }, /hostname is missing. Sign-on needs/],
  [{ dataSources: [archive({ uid: "loki" })] }, /one of the stack's own/],
  [{ dataSources: [archive(), archive({ name: "archive" })] }, /already in the list/],
  [{ dataSources: [archive({ url: undefined })] }, /which a prometheus source needs/],
])("%j is refused, and no secret is shown", async (grafana, message) => {
  const error = await plan("dev", { grafana }).catch((refusal) => refusal);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain("hunter2");
});

test("off EKS, CloudWatch needs keys", () =>
  expect(plan("local", { grafana: { dataSources: [{ name: "AWS", type: "cloudwatch" }] } })).rejects.toThrow(
    /has no role outside EKS/,
  ));
