import { expect, test } from "vitest";
import { stringify } from "yaml";
import { MOST_RULE_BYTES } from "../../../components/support/prometheus-rule";
import { ruleSizeProblems } from "../../../proof/check/rules/rule-size";
import { stackObject } from "../../../proof/part-api/rendered/objects";
import { manyRules, ruleObjectOf } from "../../support/many-rules";
import { all, plan } from "../../support/plans";

const ownObjects = async (count: number) =>
  all(await plan("dev", { alerts: { rules: manyRules(count) } }), "PrometheusRule")
    .map(({ inputs }) => inputs)
    .filter(({ metadata }) => metadata.name.startsWith("eks-observability-own"));

test("a team's 1,200 rules are all there, in order, in objects that the operator takes", async () => {
  const objects = await ownObjects(1200);
  const inOrder = objects.toSorted((a, b) => a.metadata.name.localeCompare(b.metadata.name));
  expect(inOrder.map(({ metadata }) => metadata.name)).toEqual(
    ["own", "own.2", "own.3"].map((id) => `eks-observability-${id}`),
  );
  expect(inOrder.flatMap(({ spec }) => spec.groups.flatMap(({ rules }) => rules.map(({ alert }) => alert)))).toEqual(
    manyRules(1200).map(({ alert }) => alert),
  );
  for (const { spec } of objects) expect(stringify(spec).length).toBeLessThan(0.75 * MOST_RULE_BYTES);
});

test("400 stay in the one object", async () => {
  expect((await ownObjects(400)).map(({ metadata }) => metadata.name)).toEqual(["eks-observability-own"]);
});

test.each([
  [400_000, []],
  [520_000, ["warning"]],
  [530_000, ["error"]],
])("check's verdict on an object of %d bytes is %j", (bytes, levels) => {
  const problems = [...ruleSizeProblems(stackObject(ruleObjectOf("team", bytes), { urn: "" }))];
  expect(problems.map(({ level }) => level)).toEqual(levels);
});
