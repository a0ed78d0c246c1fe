import type { z } from "zod";
import { suggest } from "../../components/support/nearest";
import { formatPath, type Path, valueAt } from "../../components/support/values";

export interface Problem {
  /** Starts with the config key, without the project's prefix. */
  path: Path;
  /** What is wrong and how to fix it, as the rest of a sentence that begins with the key and its value. */
  message: string;
}

/** Every mistake in a stack's settings, a line each. */
export class SettingsError extends Error {}

/** What `plan` reads in place of an encrypted value, which it has no key for. */
export const ENCRYPTED = "[encrypted]";

const KINDS: Record<string, string> = {
  object: "a map of keys and values",
  record: "a map of keys and values",
  array: "a list, such as [a, b]",
  string: "text. Put it in quotes",
  boolean: "true or false",
  number: "a number",
  int: "a whole number",
};

/** Words for the mistakes that a schema does not word itself. */
function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return `${issue.input === undefined ? "is missing. It " : ""}must be ${KINDS[issue.expected] ?? issue.expected}.`;
    case "invalid_value":
      return `${issue.input === undefined ? "is missing" : "is not allowed"}. ${suggest(String(issue.input), issue.values.map(String))}`;
    case "too_small":
      return issue.origin === "number"
        ? `must be at least ${issue.minimum}.`
        : `is too short. It needs at least ${issue.minimum}.`;
    case "too_big":
      return issue.origin === "number"
        ? `must be at most ${issue.maximum}.`
        : `is too long. It can have at most ${issue.maximum}.`;
    case "unrecognized_keys": {
      const known = Object.keys((issue.inst as z.ZodObject).shape);
      return issue.keys.map((key) => `is not a known key. ${suggest(key, known)}`).join("\n");
    }
    default:
      return undefined;
  }
}

function toProblems(issue: z.core.$ZodIssue, base: Path): Problem[] {
  const path = [...base, ...issue.path];
  if (issue.code === "unrecognized_keys")
    return issue.message.split("\n").map((message, index) => ({ path: [...path, issue.keys[index] ?? ""], message }));
  if (issue.code === "invalid_key") return issue.issues.map(({ message }) => ({ path, message }));
  if (issue.code === "invalid_union") {
    // Where the value has the shape of one alternative, that one's complaints are the useful ones.
    const fitting = issue.errors.filter(
      (errors) => !errors.some((error) => error.path.length === 0 && /^invalid_(type|value)$/.test(error.code)),
    );
    if (fitting.length === 1) return fitting.flat().flatMap((inner) => toProblems(inner, path));
  }
  return [{ path, message: issue.message }];
}

/** Parses one config key. Its mistakes are added to `problems`, and then the result is undefined. */
export function parseKey<T>(key: string, schema: z.ZodType<T>, value: unknown, problems: Problem[]): T | undefined {
  const result = schema.safeParse(value, { error: explain });
  problems.push(...(result.error?.issues.flatMap((issue) => toProblems(issue, [key])) ?? []));
  return result.data;
}

/** A credential may be written in clear, or under a mistyped key. */
const CREDENTIAL_KEY =
  /pass(word|wd)|token|(api|routing|access|secret).?key|client.?secret|webhook.?url|authorization|^(basicAuth|headers|sasl)$/i;

/** `file: key value message`. No value under a key that holds a secret is shown, as Pulumi does not say which part it is. */
export function describeProblem(
  { path, message }: Problem,
  source: string,
  config: unknown,
  secretKeys: ReadonlySet<string>,
): string {
  const value = valueAt(config, path);
  const mask = (key: unknown, part: unknown): unknown =>
    CREDENTIAL_KEY.test(String(key)) && part !== undefined ? "[secret]" : part;
  const text = (JSON.stringify(mask(path.at(-1), value), mask) ?? "")
    .slice(0, 2000)
    .replace(/[^\s"/]+:[^\s"]*@/g, "[secret]@");
  let shown = text.length > 80 ? `${text.slice(0, 77)}...` : text;
  if (value !== undefined && secretKeys.has(String(path[0]))) shown = "[secret]";
  const hint = value === ENCRYPTED ? " It is encrypted, and plan cannot read it: set it again without --secret." : "";
  return [`${source}:`, formatPath(path), shown, message + hint].filter(Boolean).join(" ");
}
