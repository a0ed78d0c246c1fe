import { z } from "zod";
import { type DropRule, LOG_LEVELS } from "../../components/observability/collectors/logs/filter-options";
import { checkRegex } from "../../components/support/queries/regex";
import { flag, rule, scalarText } from "./fields";

function patternProblem(pattern: string): string | undefined {
  try {
    // Only `^$` and its like mean the empty line; the others match at some place in every line.
    return checkRegex(pattern) && !/^\^[^|]*\$$/.test(pattern)
      ? "matches empty text, and so every line. Make it need a character, as with + in place of *."
      : undefined;
  } catch (error) {
    return `is not RE2: ${(error as Error).message}. See github.com/google/re2/wiki/Syntax.`;
  }
}

const emptyRuleProblem = ({ namespace, level, pattern }: DropRule): string | undefined =>
  (namespace ?? level ?? pattern) === undefined
    ? "has no condition, and would drop every line. Give it a namespace, a level or a pattern."
    : undefined;

const pattern = scalarText(z.string()).superRefine(rule(patternProblem));
const level = z.enum(LOG_LEVELS);

const dropRule = z
  .strictObject({
    namespace: scalarText(
      z
        .string()
        .regex(/^[a-z0-9*?-]+$/, "is not a namespace. Use lower-case letters, digits, - and the wildcards * and ?."),
    )
      .optional()
      .describe("The namespace of the lines to drop; * and ? are wildcards. Default: any."),
    level: z
      .union([level, z.array(level).min(1)], {
        error: `is not a level. Use one of ${LOG_LEVELS.join(", ")}, or a list.`,
      })
      .optional()
      .describe("The level of the lines to drop, or a list of levels. Default: any."),
    pattern: pattern.optional().describe("An RE2 expression found in the lines to drop. Default: any."),
  })
  .superRefine(rule(emptyRuleProblem));

export const LOG_FILTER_FIELDS = {
  mask: z.array(pattern).optional().describe("RE2 expressions whose matches are masked in logs. Default: none."),
  maskDefaults: flag.optional().describe("Whether passwords, tokens, keys and card numbers are masked. Default: true."),
  drop: z
    .array(dropRule)
    .optional()
    .describe("Lines that meet every condition of one of these rules are not stored. Default: none."),
};
