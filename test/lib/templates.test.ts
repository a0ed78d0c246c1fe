import { expect, test } from "vitest";
import { logqlProblem } from "../../lib/queries/logql";
import { templateProblem } from "../../lib/queries/templates";
import { INVALID_TEMPLATES, VALID_TEMPLATES } from "../support/templates";

test.each(VALID_TEMPLATES)("%s is a valid template", (text) => {
  expect(templateProblem(text)).toBeUndefined();
});

test.each(INVALID_TEMPLATES)("%s is refused", (text, message) => {
  expect(templateProblem(text)).toContain(message);
});

test.each([
  ["no captures", "named capture"],
  ["<_> only", "named capture"],
  ["<a><b>", "between two captures"],
  ["<a> <a>", "same name twice"],
])("Loki refuses the pattern %s", (pattern, message) => {
  expect(logqlProblem(`{app="a"} | pattern "${pattern}"`)).toContain(message);
  expect(logqlProblem('{app="a"} | pattern "<_> <status> <_>"')).toBeUndefined();
});
