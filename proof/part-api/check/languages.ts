import { type LogqlKind, parseLogql } from "../../../lib/queries/logql";
import { parsePromql } from "../../../lib/queries/promql";
import type { Parsed } from "../../../lib/queries/syntax";
import type { StackObject } from "../rendered/objects";
import { error, type Problem } from "./rule";

export type Language = "PromQL" | "LogQL";

const parsed = new Map<string, Parsed>();

/** Each query is parsed once, however many rules ask about it. */
export function parsedIn(language: Language, text: string, kind: LogqlKind = "any"): Parsed {
  const key = `${language === "PromQL" ? language : kind} ${text}`;
  const known = parsed.get(key) ?? (language === "PromQL" ? parsePromql(text) : parseLogql(text, kind));
  parsed.set(key, known);
  return known;
}

export const problemIn = (language: Language, text: string, kind: LogqlKind = "any"): string | undefined =>
  parsedIn(language, text, kind).problem;

export function invalidQuery(
  owner: StackObject,
  place: string,
  language: Language,
  text: string,
  cause: string,
): Problem {
  const other = language === "PromQL" ? "LogQL" : "PromQL";
  const line = text.trim().replace(/\s+/g, " ");
  // A Secret's text is never quoted, and the cause holds some of it.
  const detail = owner.kind === "Secret" ? "" : `: ${cause}, in \`${line.slice(0, 160)}\``;
  return error(
    owner,
    `${place} is not valid ${language}${detail}.`,
    problemIn(other, text) === undefined
      ? `It is valid ${other}: rewrite it in ${language}, or give it to ${other === "LogQL" ? "Loki" : "Prometheus"}.`
      : "Correct the expression.",
  );
}
