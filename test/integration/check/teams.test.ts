import * as k8s from "@pulumi/kubernetes";
import { describe, expect, test } from "vitest";
import { run } from "../../../cli/main";
import { CHECKS } from "../../../proof/check/rules";
import { check } from "../../../proof/testing";
import { tempFile } from "../../support/files";
import { inTurn, stackFile } from "../../support/plans";
import { TEAM_MISTAKES } from "../../support/team-mistakes";
import { skippingCharts } from "../support/charts";
import { findingsOf } from "../support/check";

const NAMESPACE = { apiVersion: "v1", kind: "Namespace", metadata: { name: "shop" } };

async function asFiles(objects: object[], ...flags: string[]) {
  const file = tempFile("team.yaml", objects.map((one) => JSON.stringify(one)).join("\n---\n"));
  return JSON.parse((await run(["check", "--manifests", file, "--format", "json", ...flags])).stdout);
}

function asProgram(objects: any[]) {
  const program = () => objects.forEach((one, index) => new k8s.apiextensions.CustomResource(`object-${index}`, one));
  return inTurn(() => check({ program, project: "shop", stack: "dev" }));
}

const said = (findings: any[]) => findings.map(({ message }) => message).join("\n");

describe.each([
  ["files", asFiles],
  ["a team's own program", asProgram],
])("as %s", (_, judge) => {
  test.each(TEAM_MISTAKES)("%s is found, and its correction is clean", async (_, expected, wrong, right) => {
    expect(said((await judge(wrong)).findings)).toMatch(expected);
    expect((await judge(right)).findings).toEqual([]);
  });
});

describe.skipIf(skippingCharts)("with the stack itself", () => {
  const pick = (name: string) => TEAM_MISTAKES.find(([one]) => one === name)!;

  test("a team's correct objects are clean inside it", async () => {
    const names = ["an open bracket", "an undefined receiver", "a dashboard cut short", "log rules with no tenant"];
    const objects = [NAMESPACE, ...[...names, "a policy that shuts Prometheus out"].flatMap((name) => pick(name)[3])];
    expect(await findingsOf(CHECKS, { helmValues: { pushgateway: { extraManifests: objects } } })).toEqual([]);
  });

  test("--manifests is sure of what it only warns of without, and knows the stack's own settings", async () => {
    const [, , misspelt] = pick("a misspelt gateway");
    const [, , otherSource] = pick("another Grafana's data source");
    const objects = [...misspelt, ...otherSource];
    const assumed = await asFiles(objects);
    expect(assumed.findings.map(({ level }) => level)).toEqual(["warning", "warning"]);
    expect(assumed.notJudged).toContainEqual(expect.stringContaining("default settings"));

    const source = { name: "Old", uid: "P1809F", type: "prometheus", url: "https://old.example.com" };
    const known = await asFiles(
      objects,
      "--stack",
      "dev",
      "--config",
      stackFile({ grafana: { dataSources: [source] } }, "dev"),
    );
    expect(known.findings).toMatchObject([{ level: "error", check: "addresses", line: 1 }]);
    expect(known.notJudged.join()).not.toContain("default settings");
  });
});
