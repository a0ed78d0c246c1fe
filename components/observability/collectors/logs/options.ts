import { z } from "zod";
import { flag, text } from "../../../../lib/options/fields";
import { namespacePattern } from "../../../../lib/options/names";
import { oneOf, rule } from "../../../../lib/options/rules";
import { matchesEmptyText } from "../../../../lib/queries/regex";
import { LOG_LEVELS } from "../formats/level-names";
import type { GatewaySite } from "../shared/options";

function patternProblem(pattern: string): string | undefined {
  try {
    // Only `^$` and its like mean the empty line; the others match at some place in every line.
    return matchesEmptyText(pattern) && !/^\^[^|]*\$$/.test(pattern)
      ? "matches empty text, and so every line. Make it need a character, as with + in place of *."
      : undefined;
  } catch (error) {
    return `is not RE2: ${(error as Error).message}. See github.com/google/re2/wiki/Syntax.`;
  }
}

const pattern = text.superRefine(rule(patternProblem));
const level = z.enum(LOG_LEVELS);

const dropRule = z
  .strictObject({
    /** The namespace of the lines to drop; * and ? are wildcards. Default: any. */
    namespace: namespacePattern.optional(),
    /** The level of the lines to drop, or a list of levels. A line with no level never matches. Default: any. */
    level: z
      .union([level, z.array(level).min(1)], `is not a level. Use one of ${LOG_LEVELS.join(", ")}, or a list.`)
      .optional(),
    /** An RE2 expression found in the lines to drop, before they are masked. Default: any. */
    pattern: pattern.optional(),
  })
  .refine(
    ({ namespace, level, pattern }) => (namespace ?? level ?? pattern) !== undefined,
    "has no condition, and would drop every line. Give it a namespace, a level or a pattern.",
  );
export type DropRule = z.output<typeof dropRule>;

const ownFormat = oneOf(
  z.strictObject({
    /** The namespace whose lines have this format; * and ? are wildcards. Default: any. */
    namespace: namespacePattern.optional(),
    /** The JSON or logfmt key that holds the level. Dots also lead into JSON objects. Default: none. */
    field: text.optional(),
    /** In place of field: an RE2 expression whose group (?P<level>…) holds the level. Default: none. */
    pattern: pattern
      .refine(
        (written) => /\(\?P?<level>/.test(written),
        "has no group named level. Write one such as ^(?P<level>\\w+).",
      )
      .optional(),
    /**
     * The level that each of your own values stands for. Default: only the usual names are understood.
     * @example { "3": "error", NOTE: "info" }
     */
    names: z.record(z.string(), level).optional(),
  }),
  ["field", "pattern"],
  "Say where the level is.",
);
export type OwnFormat = z.output<typeof ownFormat>;

/** How lines are read, masked or dropped before they are stored. */
export const LOG_FILTER_FIELDS = {
  /**
   * Where formats of your own have their level. They are tried before the built-in ones. Default: none.
   * @example [{ namespace: "legacy", field: "sev", names: { "3": "error" } }]
   */
  formats: z.array(ownFormat).optional(),
  /**
   * RE2 expressions whose matches are masked in logs and spans. Default: none.
   * @example ["\\b\\d{3}-\\d{2}-\\d{4}\\b"]
   */
  mask: z.array(pattern).default([]),
  /** Whether passwords, tokens, keys and card numbers are masked in logs and spans. Default: true. */
  maskDefaults: flag.default(true),
  /**
   * Lines that meet every condition of one of these rules are not stored. Default: none.
   * @example [{ namespace: "preview-*", level: "debug" }, { pattern: "GET /healthz" }]
   */
  drop: z.array(dropRule).default([]),
};

export type LogPipelineSite = GatewaySite & { logs: z.output<z.ZodObject<typeof LOG_FILTER_FIELDS>> };
