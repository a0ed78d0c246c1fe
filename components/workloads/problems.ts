import { checkRegex } from "../support/queries/regex";
import type { LabelMatchers } from "./slo/spec";

/** A field, and the rest of a sentence that begins with it. */
export type Problem = [path: (string | number)[], message: string];

export const DNS_LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;

/** `reserved` holds the labels that may not be matched, each with the reason. */
export function* matcherProblems(
  reserved: Map<string, string>,
  matchers: LabelMatchers = {},
  ...base: string[]
): Generator<Problem> {
  for (const [label, match] of Object.entries(matchers)) {
    const path = [...base, label];
    if (!/^(?!__)[A-Za-z_]\w*$/.test(label))
      yield [path, 'is not under a label\'s name. Use letters, digits and "_": http.route is stored as http_route.'];
    if (reserved.has(label)) yield [path, `${reserved.get(label)}. Remove it.`];
    if (typeof match === "string") continue;
    if ((match.not ?? match.regex ?? match.notRegex) === undefined)
      yield [path, "tests nothing. Give a value, or one of not, regex and notRegex."];
    for (const key of ["regex", "notRegex"] as const) {
      try {
        checkRegex(match[key] ?? "");
      } catch (fault) {
        yield [[...path, key], `cannot be used: ${(fault as Error).message}.`];
      }
    }
  }
}
