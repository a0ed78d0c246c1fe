import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { ROOT } from "../support/files";

test("the program's entry point exits 2 on bad settings, with every mistake and no stack trace", () => {
  const config = { "aws:region": "us-west-2a", "eks-observability:size": "huge" };
  const env = { PULUMI_NODEJS_STACK: "dev", PULUMI_CONFIG: JSON.stringify(config) };
  const { status, stderr } = spawnSync(process.execPath, ["--require", "tsx/cjs", "infra/index.ts"], {
    cwd: ROOT,
    env,
    encoding: "utf8",
  });
  expect(stderr.trim().split("\n")).toEqual([
    expect.stringMatching(/^stacks\/Pulumi\.dev\.yaml: aws:region "us-west-2a"/),
    expect.stringMatching(/^stacks\/Pulumi\.dev\.yaml: size "huge"/),
  ]);
  expect(status).toBe(2);
});
