// Something can pass each of Kubernetes's label selectors, and each of the collector's filters.
import { escapeRegex } from "../../../../lib/escape";
import { contradiction, negated, slipIn } from "../../../../lib/queries/meaning/conditions";
import type { Matcher } from "../../../../lib/queries/selectors";
import { labelsAt, listOf, mapAt, mapsAt, mapsIn, parseJson } from "../../../../lib/tree";
import { formatPath, leaves, type Values } from "../../../../lib/values";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { ConfigFile } from "../../../part-api/rendered/configs";
import type { RenderedStack } from "../../../part-api/rendered/stack";

/** Each value gets a sign before it, because Kubernetes tells an empty label from a missing one. */
function requirementsOf(selector: Values): Matcher[] {
  const pairs = Object.entries(labelsAt(selector, ["matchLabels"]));
  const expressions = mapsAt(selector, ["matchExpressions"]).flatMap(({ key, operator, values }): Matcher[] => {
    const label = String(key);
    const value = listOf(values)
      .map((one) => `:${escapeRegex(String(one))}`)
      .join("|");
    if (operator === "In" || operator === "NotIn") return [{ label, operator: operator === "In" ? "=~" : "!~", value }];
    return operator === "Exists" || operator === "DoesNotExist"
      ? [{ label, operator: operator === "Exists" ? "!=" : "=", value: "" }]
      : [];
  });
  return [...pairs.map(([label, value]) => ({ label, operator: "=", value: `:${value}` })), ...expressions];
}

const WITHOUT_SELECTORS = ["ConfigMap", "Secret", "CustomResourceDefinition", "PrometheusRule", "ClusterRole", "Role"];
const LARGE = /^(containers|initContainers|volumes|metadata|relabelings)$/;

function* selectorProblems(stack: RenderedStack): Generator<Problem> {
  const candidates = stack.objects.filter(
    ({ kind, body }) => !WITHOUT_SELECTORS.includes(kind) && JSON.stringify(body).includes('"matchExpressions"'),
  );
  for (const owner of candidates)
    for (const [path, map] of mapsIn(owner.body, (key) => !LARGE.test(key))) {
      const label = map.matchExpressions && contradiction(requirementsOf(map))?.[0]?.label;
      if (label)
        yield warning(
          owner,
          `Its ${formatPath(path)} selects nothing, since no value of the label ${String(label)} meets all that it asks.`,
          "All entries of a selector must hold at once. For either of two values, list both in one In.",
        );
    }
}

const PATH = String.raw`[\w.]+(?:\["[^"]*"\])*`;
const TEXT = String.raw`"(?:[^"\\]|\\.)*"`;
const COMPARISON = new RegExp(String.raw`^(~?${PATH})\s*([=!]=)\s*(${TEXT})$`);
/** Who drops what fails a pattern wants one of several, so these are read as comparisons, with a ~ before the path. */
const UNMATCHED = new RegExp(String.raw`\bnot\s+IsMatch\((${PATH}),\s*(${TEXT})\)`, "g");
const BRACKETED = new RegExp(String.raw`(?<!\w)\(\s*(~?${PATH}\s*[=!]=\s*${TEXT})\s*\)`, "g");

/** The comparisons with a text in an OTTL condition that is a plain list of terms joined by one word. */
function termsOf(written: string, word: "and" | "or"): Matcher[] {
  const condition = written.replace(UNMATCHED, "~$1 != $2").replace(BRACKETED, "$1");
  const code = condition.replace(/"(?:[^"\\]|\\.)*"/g, (text) => "_".repeat(text.length));
  if (/\bnot\b|(?<!\w)\(/.test(code) || (word === "and" && /\bor\b/.test(code))) return [];
  const cuts = [...code.matchAll(new RegExp(`\\s${word}\\s`, "g"))].map(({ index }) => index);
  return [-word.length - 2, ...cuts].flatMap((cut, index) => {
    const [, label, sign, text = ""] =
      COMPARISON.exec(condition.slice(cut + word.length + 2, cuts[index]).trim()) ?? [];
    return label ? { label, operator: sign === "==" ? "=" : "!=", value: `:${String(parseJson(text) ?? text)}` } : [];
  });
}

/** A filter drops whatever meets any one of the conditions in a list. */
function* collectorProblems({ owner, value }: ConfigFile): Generator<Problem> {
  for (const [id, settings] of Object.entries(mapAt(value, ["processors"]))) {
    if (!/^filter(\/|$)/.test(id)) continue;
    const lists = new Map<string, string[]>();
    for (const [path, text] of leaves(settings, ["processors", id])) {
      const list = formatPath(path.slice(0, -1));
      if (typeof text === "string" && typeof path.at(-1) === "number")
        lists.set(list, [...(lists.get(list) ?? []), text]);
    }
    for (const [list, conditions] of lists) {
      const surviving = conditions
        .flatMap((text) => termsOf(text, "or"))
        .map((term) => ({ ...term, ...negated(term) }));
      const always = contradiction(surviving)?.[0]?.label;
      const never = conditions.map((text) => contradiction(termsOf(text, "and"))?.[0]?.label).find(Boolean);
      for (const { label, operator, value } of conditions.flatMap((text) => [
        ...termsOf(text, "and"),
        ...termsOf(text, "or"),
      ])) {
        const slip = !label.startsWith("~") && slipIn({ operator, value: value.slice(1) });
        if (!slip) continue;
        yield warning(
          owner,
          `A condition on ${label} in the filter's ${list} ${slip[0]}.`,
          "Write the plain value, or match a pattern with IsMatch.",
        );
        break;
      }
      if (always)
        yield warning(
          owner,
          always.startsWith("~")
            ? `The filter's ${list} drops everything whose ${always.slice(1)} does not match all of its patterns at once.`
            : `The filter's ${list} drops everything, since any value of ${always} meets one of its conditions.`,
          "To keep only a few values, join the comparisons with and in one condition.",
        );
      if (never)
        yield warning(
          owner,
          `A condition in the filter's ${list} never holds, since ${never} cannot have two values at once.`,
          "Join the comparisons with or, or make each a condition of its own.",
        );
    }
  }
}

export function* filterProblems(stack: RenderedStack): Generator<Problem> {
  yield* selectorProblems(stack);
  for (const config of new Set(stack.processes("collector").flatMap((process) => process.config ?? [])))
    if (/\bfilter\b/.test(config.text)) yield* collectorProblems(config);
}
