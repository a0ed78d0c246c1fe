import { expect, test } from "vitest";
import { loadSettings } from "../../../infra/settings/load";
import { eks } from "../../../proof/check/rules/eks";
import { RenderedStack } from "../../../proof/part-api/rendered/stack";
import { readStackFile } from "../../../proof/stack-files/stack-file";
import { stackFile } from "../../support/plans";

async function messages(settings: Record<string, unknown>) {
  const stated = loadSettings(readStackFile(stackFile(settings, "prod")), "prod", "test");
  const stack = new RenderedStack({ stack: "prod", resources: [] } as any, []);
  const problems = await eks.run({ stack, stated, kubernetesVersion: "1.36" } as any);
  return [...problems].map(({ level, message }) => `${level}: ${message}`).join("\n");
}

test.each([
  [{ "aws:region": "us-west-1" }, /^warning.*EKS can use only 2/],
  [
    { network: { zones: ["us-west-2d", "us-west-2a"] }, nodes: { instanceType: "m4.xlarge" } },
    /not sold in us-west-2d/,
  ],
  [{ network: { cidr: "10.0.0.0/22" } }, /^warning.*251 addresses/],
  [{}, /^$/],
])("what AWS lacks for %j is a finding", async (settings, expected) => {
  expect(await messages(settings)).toMatch(expected);
});
