import { z } from "zod";
import { scalarText } from "./fields";

const text = scalarText(z.string());

/** What one label of a series must be. */
export const match = z.union(
  [
    text,
    z.strictObject({
      not: text.optional().describe("A value that the label must not have. Default: none."),
      regex: text.optional().describe("An RE2 expression that it must match. Default: none."),
      notRegex: text.optional().describe("An RE2 expression that it must not match. Default: none."),
    }),
  ],
  { error: 'is not a matcher. Write a value, or one of not, regex and notRegex, as in { regex: "5.." }.' },
);
