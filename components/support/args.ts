import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { AS_LAST_ALTERNATIVE, parse, parseKeys } from "../../lib/options/parse";
import { judged, type Problem, SettingsError } from "../../lib/options/problems";
import { withoutGuardRails } from "../../lib/options/rules";
import { formatPath, type Values, without } from "../../lib/values";

const pending = z.custom((value) => pulumi.Output.isInstance(value) || value instanceof Promise);

/** Also takes an Output or a Promise, whose value nothing can check before it is known. */
export function input<T>(schema: z.ZodType<T>): z.ZodType<pulumi.Input<T>, pulumi.Input<T>> {
  return z.union([pending, schema], AS_LAST_ALTERNATIVE) as z.ZodType<pulumi.Input<T>, pulumi.Input<T>>;
}

/** A resource, or an object in its shape. It is passed on as it is. */
export function given<T extends object>(what: string): z.ZodType<T, T> {
  return z.custom<T>().superRefine((value: unknown, context) => {
    if (typeof value !== "object" || value === null)
      context.addIssue({ code: "invalid_type", expected: "object", message: `must be ${what}.`, continue: false });
  });
}

/**
 * A component's arguments with their defaults, or an error that names every mistake and quotes no value.
 * A program may pass a wider object than is asked for, so keys with no meaning are dropped. `conflictsOf` finds the
 * mistakes between keys, and gets an invalid key as its default, or else undefined.
 */
export function parseArgs<Schema extends z.ZodObject>(
  name: string,
  schema: Schema,
  args: unknown,
  conflictsOf: (options: z.output<Schema>) => Iterable<Problem> = () => [],
): z.output<Schema> {
  type Options = z.output<Schema>;
  const line = ([path, message]: Problem): string => [`${name}:`, formatPath(path), message].filter(Boolean).join(" ");

  let meant = args;
  let strict = parse(schema, meant);
  while (strict.strays.length > 0) {
    meant = strict.strays.reduce((tree, [path]) => without(tree, path), meant);
    strict = parse(schema, meant);
  }
  const { data, problems } = strict.data ? strict : withoutGuardRails(() => parse(schema, meant));
  const options = data ?? (withoutGuardRails(() => parseKeys(schema.shape, { ...(meant as Values) })).data as Options);
  const mistakes = [...problems, ...judged(conflictsOf(options), problems)];
  if (mistakes.length > 0) throw new SettingsError(mistakes.map(line).join("\n"));
  for (const problem of strict.problems)
    void pulumi.log.warn(`${line(problem)} A stack file would be refused for this.`);
  return options;
}
