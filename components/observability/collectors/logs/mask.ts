import type { Values } from "../../../../lib/values";
import { ottlString } from "../shared/ottl";
import { CARD_RULE } from "./mask-cards";
import { HIDDEN, MASK, type MaskRule, matches, replace, writeMasks } from "./mask-rule";
import { SECRET_RULES } from "./mask-secrets";

const BODY = "log.body";
const TEXT = 'log.cache["text"]';

const anyGuard = (rules: MaskRule[], text: string): string => rules.flatMap((rule) => rule.guards(text)).join(" or ");

const ownRule = (patterns: string[]): MaskRule => ({
  guards: (text) => patterns.map((pattern) => matches(text, pattern)),
  statements: (text) => [...patterns.map((pattern) => replace(text, pattern, HIDDEN)), ...writeMasks(text)],
});

/** Parsing has made every body text, a map as JSON. */
function textBody(rule: MaskRule): Values {
  return {
    context: "log",
    conditions: [anyGuard([rule], BODY)],
    statements: rule.statements(BODY),
  };
}

/** Runs a rule's statements only if its guards hold, where a group's conditions cannot see the text. */
function guarded(rule: MaskRule): string[] {
  const hit = 'log.cache["hit"]';
  return [
    `set(${hit}, false)`,
    `set(${hit}, true) where ${anyGuard([rule], TEXT)}`,
    ...rule
      .statements(TEXT)
      .map((statement) =>
        statement.includes(") where ")
          ? statement.replace(") where ", `) where ${hit} == true and `)
          : `${statement} where ${hit} == true`,
      ),
  ];
}

/** Masks a copy of the attributes as JSON, so that names count too, and keeps it only if something was masked. */
function attributes(builtIn: MaskRule[], patterns: string[]): Values {
  const copy = 'log.cache["attributes"]';
  const original = 'log.cache["original"]';
  return {
    context: "log",
    // A container's line has no attribute but its level.
    conditions: ['Len(log.attributes) > 1 or (Len(log.attributes) == 1 and log.attributes["level"] == nil)'],
    statements: [
      `set(${copy}, log.attributes)`,
      `flatten(${copy})`,
      // ParseJSON would round long integers.
      `stringify_all(${copy})`,
      `set(${original}, String(${copy}))`,
      ...patterns.map((pattern) => `replace_all_patterns(${copy}, "value", ${ottlString(pattern)}, "${MASK}")`),
      `set(${TEXT}, ${patterns.length > 0 ? `String(${copy})` : original})`,
      ...builtIn.flatMap(guarded),
      // Should the text not parse, this is what stays, and not the secret.
      `set(log.attributes, {"masked_attributes": ${TEXT}}) where ${TEXT} != ${original}`,
      `set(log.attributes, ParseJSON(${TEXT})) where ${TEXT} != ${original}`,
    ],
  };
}

/** A transform processor that masks the built-in kinds of secret, if `defaults`, and the matches of `patterns`. */
export function maskProcessor(defaults: boolean, patterns: string[]): Values {
  const builtIn = defaults ? [...SECRET_RULES, CARD_RULE] : [];
  const rules = patterns.length > 0 ? [...builtIn, ownRule(patterns)] : builtIn;
  return {
    error_mode: "ignore",
    log_statements: [...rules.map(textBody), attributes(builtIn, patterns)],
  };
}
