import { expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { generate, REFERENCE_FILE, SCHEMA_FILE } from "../../scripts/settings-reference";
import { STACKS } from "../support/plans";
import { read } from "./pages";

const saved = JSON.parse(read(SCHEMA_FILE));
const editor = z.fromJSONSchema(saved);

test("the settings reference and the JSON Schema are current", () => {
  const { page, json } = generate();
  expect(read(REFERENCE_FILE), "Run: npm run docs").toBe(page);
  expect(saved, "Run: npm run docs").toEqual(JSON.parse(json));
});

test("the reference sees through fields that are preprocessed or refined", () => {
  expect(generate().page).toContain("| `logs.retentionRules[].period` | duration (required) |");
});

test.each([...STACKS, "local"])("an editor accepts %s", (stack) => {
  expect(editor.safeParse(parse(read(`stacks/Pulumi.${stack}.yaml`))).error).toBeUndefined();
});

test.each([
  [{ protect: "true" }, true],
  [{ notifications: { deadMansSwitch: { url: { secure: "v1:a:b" } } } }, true],
  [{ protect: "perhaps" }, false],
  [{ "eks-observability:size": "huge" }, false],
  [{ "eks-observability:retention": { log: "30d" } }, false],
])("an editor's verdict on %j is %s", (config, valid) => {
  expect(editor.safeParse({ config }).success).toBe(valid);
});
