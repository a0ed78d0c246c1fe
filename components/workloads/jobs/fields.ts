import { z } from "zod";
import { type Duration, formatDuration, parseDuration } from "../../../lib/duration";
import { DNS_LABEL } from "../../../lib/options/names";
import { rule } from "../../../lib/options/rules";
import { parseQuantity } from "../../../lib/quantity";
import { INT32_MAX, isCount } from "../shared/fields";

export function objectName(longest: number): z.ZodType<string, string> {
  const error = `is not usable. Set it to at most ${longest} lower-case letters, digits and inner "-".`;
  return z.string().refine((name) => DNS_LABEL.test(name) && name.length <= longest, error);
}

export const countFrom = (least: number, why = ""): z.ZodType<number, number> =>
  z.number().refine((value) => isCount(value, least), `must be a whole number from ${least}${why}.`);

export function durationFrom(leastSeconds: number, why = ""): z.ZodType<Duration, Duration> {
  const unusable = "is not a usable duration. Write one like 30m.";
  const problemOf = (written: string): string | undefined => {
    const seconds = parseDuration(written);
    if (seconds === undefined || seconds > INT32_MAX) return unusable;
    return seconds < leastSeconds ? `must be at least ${formatDuration(leastSeconds)}${why}.` : undefined;
  };
  return z.string(unusable).superRefine(rule(problemOf)) as z.ZodType<Duration, Duration>;
}

/** Kubernetes takes a number too. It is not made text, since any change to its spec runs a Job again. */
export function quantityFrom(least: number, example: string): z.ZodType<string, string> {
  const error = `is not a usable amount. Write one like "${example}".`;
  const quantity = z.union([z.string(), z.number()], error);
  return quantity.refine((amount) => (parseQuantity(amount) ?? 0) >= least, error) as z.ZodType<string, string>;
}
