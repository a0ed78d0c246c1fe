import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { isMap } from "../../../lib/values";
import { comparePlans } from "../../../proof/against/compare";
import { withTodaysPlaceholders } from "../../../proof/against/old-placeholders";
import type { Plan } from "../../../proof/recording/types";
import { one, plan } from "../../support/plans";
import { stopAll } from "../support/processes";
import { planOfRelease, RELEASES } from "../support/releases";
import { NOT_REPLACING, REPLACING, ROUTINE } from "./changes.cases";
import { type Account, openAccount } from "./harness/account";
import { denials } from "./harness/authorizations";
import { statementsOf } from "./harness/ci-roles";
import { EVERYTHING, planItsRoles } from "./harness/everything";
import { deploy, expectNoChange } from "./harness/steps";

/** Without the settings that 0.2.0 did not have. */
const RELEASED = changed(EVERYTHING, {
  ingress: null,
  awsMetrics: null,
  notifications: null,
  install: { podIdentity: null },
  cluster: { addonVersions: { "eks-pod-identity-agent": null } },
});

let account: Account;
let saved: Plan;
let state: Record<string, any>;

beforeAll(async () => {
  [account, saved] = await Promise.all([openAccount(), plan("prod", RELEASED)]);
  const released = await planOfRelease(RELEASES["0.2.0"], "prod", RELEASED);
  // That release's plan lacks the name of the Backup vault, though its program passes it.
  ({ state } = await deploy(expect, account, withTodaysPlaceholders(released, saved).resources));
}, 600_000);
afterAll(stopAll);

it("what 0.2.0 deployed needs no change today, but Grafana's right to read alarms", async () => {
  expect(await account.changesFor(await account.translated(saved.resources))).toEqual({
    "aws_iam_role_policy.eks-grafana": "update",
  });
});

function changed(settings: any, change: any) {
  if (!isMap(settings) || !isMap(change)) return change;
  const entries = Object.entries({ ...settings, ...change }).filter(([, value]) => value !== null);
  return Object.fromEntries(
    entries.map(([key, value]) => [key, key in change ? changed(settings[key], value) : value]),
  );
}

/** Pulumi keeps a cluster's generated name, by `ignoreChanges`. OpenTofu is not given the resource that generates it. */
function withDeployedName(planned: Plan): Plan["resources"] {
  const [deployed, fresh] = [saved, planned].map((either) => one(either, "index:Cluster").inputs.name);
  return JSON.parse(JSON.stringify(planned.resources).replaceAll(fresh, deployed));
}

/** The URNs of the AWS resources that are created, replaced and deleted, by the provider and by `--against`. */
async function verdicts(change: object) {
  const planned = await plan("prod", changed(RELEASED, change));
  const [before, after] = await Promise.all([saved.resources, withDeployedName(planned)].map(account.translated));
  const actions = await account.changesFor(after);
  const urns = (action: string) => [
    ...new Set(
      [...before, ...after].filter(({ address }) => actions[address] === action).map(({ planned }) => planned),
    ),
  ];
  const reported = comparePlans(saved, planned).resources.filter(({ type }) => /^(aws|eks):/.test(type));
  const said = (action: string) =>
    reported.filter((resource) => (resource.replace ? "replace" : resource.action) === action).map(({ urn }) => urn);
  const table = (of: typeof urns) => ({
    create: of("create").sort(),
    replace: of("replace").sort(),
    delete: of("delete").sort(),
  });
  expect(Object.keys(actions), "The provider sees a change").not.toEqual([]);
  return { provider: table(urns), ours: table(said) };
}

describe("--against agrees with the provider", () => {
  it.each(Object.entries(REPLACING))("on what %s replaces", async (_, change) => {
    const { provider, ours } = await verdicts(change);
    expect(ours).toEqual(provider);
    expect(provider.replace).not.toEqual([]);
  });

  it.each(Object.entries(NOT_REPLACING))("that %s replaces nothing", async (_, change) => {
    const { provider, ours } = await verdicts(change);
    expect(ours).toEqual(provider);
    expect(provider.replace).toEqual([]);
  });
});

it("a month's ordinary changes are made by calls that the deploy role allows, and leave nothing to change", async () => {
  const updated = await deploy(expect, account, (await plan("prod", changed(RELEASED, ROUTINE))).resources);
  expect(updated.calls.map(({ operation }) => operation)).toEqual(
    expect.arrayContaining([
      "UpdateClusterVersion",
      "UpdateNodegroupVersion",
      "UpdateAddon",
      "ReplaceRoute",
      "TagRole",
    ]),
  );
  const statements = statementsOf(await planItsRoles(), "prod-deploy");
  expect(await denials(statements, updated.calls, { ...state, ...updated.state })).toEqual([]);
  await expectNoChange(expect, account);
}, 900_000);
