import * as pulumi from "@pulumi/pulumi";
import { expect, test } from "vitest";
import { mergeValues } from "../../lib/values";

test("maps merge at every depth, lists are replaced, and no layer is changed", () => {
  const base = { a: { b: { keep: 1, list: [1, 2] } } };
  expect(mergeValues(base, undefined, { a: { b: { list: [3], off: false } } })).toEqual({
    a: { b: { keep: 1, list: [3], off: false } },
  });
  expect(base).toEqual({ a: { b: { keep: 1, list: [1, 2] } } });
});

test("an Output is a leaf", () => {
  const output = pulumi.output({ hidden: 1 });
  expect((mergeValues({ a: { b: { c: 1 } } }, { a: { b: output } }).a as any).b).toBe(output);
});

test("a key named __proto__ is only a key", () => {
  const merged = mergeValues({}, JSON.parse('{"__proto__": {"polluted": true}}'));
  expect(Object.keys(merged)).toEqual(["__proto__"]);
  expect(merged.polluted).toBeUndefined();
});
