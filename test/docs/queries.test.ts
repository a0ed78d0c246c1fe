import { describe, expect, test } from "vitest";
import { logqlProblem } from "../../lib/queries/logql";
import { promqlProblem } from "../../lib/queries/promql";
import { blocksOf, PAGES } from "./pages";

describe.each([
  ["promql", promqlProblem],
  ["logql", logqlProblem],
])("%s in the manual", (language, problemOf) => {
  // A query starts in the first column, and its further lines are indented.
  const queries = PAGES.flatMap((page) => blocksOf(page, language)).flatMap(({ place, text }) =>
    text
      .replace(/^#.*$/gm, "")
      .trim()
      .split(/\n+(?=[^\s)])/)
      .map((query) => ({ place, query })),
  );

  test("is found", () => expect(queries.length).toBeGreaterThan(5));
  test.each(queries)("$place parses: $query", ({ query }) => expect(problemOf(query)).toBeUndefined());
});
