import { expect, test } from "vitest";
import { z } from "zod";
import { SETTINGS } from "../../infra/settings/schema";

function* keys(schema, path) {
  for (const [key, child] of Object.entries<any>(schema.properties ?? {})) {
    yield [`${path}.${key}`, child.description];
    yield* keys(child, `${path}.${key}`);
  }
  for (const inner of [schema.items, schema.additionalProperties, ...(schema.anyOf ?? schema.oneOf ?? [])])
    if (inner) yield* keys(inner, path);
}

test("every setting is described, since the reference is generated from the descriptions", () => {
  const found = [...keys(z.toJSONSchema(z.strictObject(SETTINGS), { io: "input", unrepresentable: "any" }), "")];
  expect(found.length).toBeGreaterThan(200);
  expect(found.filter(([, description]) => !description)).toEqual([]);
});
