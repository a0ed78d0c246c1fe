import { z } from "zod";
import { type Duration, formatDuration, parseDuration } from "../../components/support/duration";

/** A refinement from a function that says what is wrong, or nothing. */
export function rule<T>(
  problemOf: (value: T) => string | undefined,
  ...path: string[]
): (value: T, context: z.RefinementCtx) => void {
  return (value, context) => {
    const message = problemOf(value);
    if (message !== undefined) context.addIssue({ code: "custom", message, path: [...path] });
  };
}

/** `pulumi config set` stores booleans and numbers as text. */
export const flag = z.preprocess(
  (value) => (typeof value === "string" && /^(true|false)$/i.test(value) ? value.toLowerCase() === "true" : value),
  z.boolean(),
);

export function numeric<T extends z.ZodType>(schema: T): z.ZodPreprocess<T> {
  return z.preprocess(
    (value) => (typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value.trim()) ? Number(value) : value),
    schema,
  );
}

export const count = (min: number, max: number): z.ZodType<number> => numeric(z.int().min(min).max(max));

/** Text that YAML may have read as a number or a boolean, such as a label's value. */
export function scalarText<T extends z.ZodType>(schema: T): z.ZodPreprocess<T> {
  return z.preprocess(
    (value) => (typeof value === "number" || typeof value === "boolean" ? String(value) : value),
    schema,
  );
}

const TEN_YEARS = 3660 * 86_400;

function durationProblem(text: string): string | undefined {
  const seconds = parseDuration(text);
  if (/^\s*0+\s*$/.test(text) || seconds === 0)
    return "is zero, which some stores read as for ever. Write a positive duration, such as 30d.";
  if (/^\s*\d+(\.\d+)?\s*$/.test(text)) return "has no unit. Add s, m, h, d, w or y, as in 30d.";
  if (/\d\s*(M|[Mm]o|[Mm]onths?)\s*$/.test(text))
    return "is ambiguous: months differ in length, and m means minutes. Write days, such as 30d.";
  if (seconds === undefined) return "is not a duration. Write a number and a unit (s, m, h, d, w or y), such as 30d.";
  return seconds > TEN_YEARS ? "is more than ten years. Write a shorter duration." : undefined;
}

/** A duration as people write it. Equal durations come out spelt alike. */
export const duration = scalarText(z.string({ error: "is not a duration. Write a number and a unit, such as 30d." }))
  .superRefine(rule(durationProblem))
  .transform((text): Duration => formatDuration(parseDuration(text) ?? 0));

/** Refuses two items of a list that have the same key. */
export function distinct<T>(
  keyOf: (item: T) => unknown,
  ...path: string[]
): (items: T[], context: z.RefinementCtx) => void {
  return (items, context) => {
    const keys = items.map(keyOf);
    for (const [index, key] of keys.entries()) {
      if (keys.indexOf(key) < index)
        context.addIssue({
          code: "custom",
          path: [index, ...path],
          message: "is already in the list. Remove or change one of them.",
        });
    }
  };
}

/** For a wait that may be zero, however that is spelt: it then counts as not given. */
export const unlessZero = (value: unknown): unknown =>
  Number(value) === 0 || parseDuration(String(value)) === 0 ? undefined : value;

export const percentage = z.preprocess(
  (value) => (typeof value === "string" ? value.replace(/\s*%$/, "") : value),
  numeric(z.number()),
);
