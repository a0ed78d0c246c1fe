import { z } from "zod";
import { LABEL_NAME } from "../../../lib/options/names";
import type { Problem } from "../../../lib/options/problems";
import { rule, rules } from "../../../lib/options/rules";
import { regexProblem } from "../../../lib/queries/regex";
import { labelValue } from "./fields";

function patternProblem(pattern: string): string | undefined {
  const problem = regexProblem(pattern);
  return problem && `cannot be used: ${problem}.`;
}

const regex = labelValue.superRefine(rule(patternProblem));

const tests = z
  .strictObject({
    /** A value that the label must not have. Default: none. */
    not: labelValue.optional(),
    /** An RE2 expression that its whole value must match. Default: none. */
    regex: regex.optional(),
    /** An RE2 expression that its whole value must not match. Default: none. */
    notRegex: regex.optional(),
  })
  .refine(
    (stated) => Object.values(stated).some((test) => test !== undefined),
    "tests nothing. Give a value, or one of not, regex and notRegex.",
  );

const match = z.union([labelValue, tests], {
  error: 'is not a matcher. Write a value, or one of not, regex and notRegex, as in { regex: "5.." }.',
});
/** A label's exact value, or tests of it that must all hold. */
export type LabelMatch = z.input<typeof match>;
export type LabelMatchers = Record<string, LabelMatch>;

const NOT_A_LABEL = 'is not under a label\'s name. Use letters, digits and "_": http.route is stored as http_route.';

/** Matchers of any label but the `reserved` ones, which are refused for the `reason`. */
export function matchersExcept(reserved: string[], reason: string): z.ZodType<LabelMatchers, LabelMatchers> {
  // Not a schema for the keys, whose complaints would hide the mistakes between options.
  function* labelProblems(matchers: LabelMatchers): Generator<Problem> {
    for (const label of Object.keys(matchers)) {
      if (!LABEL_NAME.test(label)) yield [[label], NOT_A_LABEL];
      if (reserved.includes(label)) yield [[label], `${reason}. Remove it.`];
    }
  }
  return z.record(z.string(), match).superRefine(rules(labelProblems));
}
