// Something can pass each of Kubernetes's label selectors, and each of the collector's filters.
import { escapeRegex } from "../../../../lib/escape";
import { groupBy } from "../../../../lib/lists";
import { contradiction, negated, slipIn } from "../../../../lib/queries/meaning/conditions";
import type { Matcher } from "../../../../lib/queries/selectors";
import { labelsAt, listOf, mapAt, mapsAt, mapsIn, parseJson, read } from "../../../../lib/tree";
import { formatPath, isMap, leaves, type Path, type Values } from "../../../../lib/values";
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

/** The older form of a filter, which lists the names that it includes or excludes. */
function* listedTerms(settings: unknown, at: Path): Generator<[list: string, path: Path, term: Matcher]> {
  for (const [path, side] of mapsIn(settings, undefined, at))
    for (const [label, names] of /^(in|ex)clude$/.test(String(path.at(-1))) && side.match_type === "strict"
      ? Object.entries(side)
      : []) {
      if (!Array.isArray(names) || names.length === 0 || names.some(isMap)) continue;
      const value = names.map((name) => `:${escapeRegex(String(name))}`).join("|");
      // What is excluded must meet all of a side's lists.
      const isSure = path.at(-1) === "include" || Object.keys(side).length === 2;
      if (isSure)
        yield [
          formatPath(path.slice(at.length, -1)),
          [...path, label],
          { label, operator: path.at(-1) === "include" ? "=~" : "!~", value },
        ];
    }
}

/** For each list of a filter, what all that passes it must meet. A filter drops whatever meets any one condition. */
function* passing(id: string, settings: unknown): Generator<[list: string, path: Path, term: Matcher]> {
  yield* listedTerms(settings, ["processors", id]);
  for (const [path, text] of conditionsIn(id, settings))
    for (const term of termsOf(text, "or"))
      yield [formatPath(path.slice(2, -1)), path.slice(0, -1), { ...term, ...negated(term) }];
}

const conditionsIn = (id: string, settings: unknown): [Path, string][] =>
  [...leaves(settings, ["processors", id])].flatMap(([path, text]) =>
    typeof text === "string" && typeof path.at(-1) === "number" ? [[path, text]] : [],
  );

/** Filters that follow each other in a pipeline see only what the earlier ones left. */
function* chainProblems({ owner, value }: ConfigFile, ids: string[]): Generator<Problem> {
  const terms = ids.flatMap((id) => [...passing(id, read(value, ["processors", id]))]);
  for (const all of groupBy(terms, ([list]) => list).values()) {
    const clash = contradiction(all.map(([, , term]) => term));
    const label = clash?.[0]?.label;
    const places = [...new Set(all.filter(([, , term]) => clash?.includes(term)).map(([, path]) => formatPath(path)))];
    if (label)
      yield warning(
        owner,
        `The filter's ${places.join(" with ")} drops everything${label.startsWith("~") ? ` whose ${label.slice(1)} does not match all of its patterns at once` : `, since no value of ${label} is left`}.`,
        "To keep only a few values, join the comparisons with and in one condition, or list them in one include.",
      );
  }
}

/** The collector's receivers and SDKs put these on the resource. */
const OF_RESOURCE =
  /(?<![\w.])(?:log\.|span\.)?attributes\["((?:k8s\.(?:namespace|pod|container|node|deployment)|service)\.name)"\]/;

function conditionFault(text: string, path: Path, { text: config }: ConfigFile): [string, string] | undefined {
  if (path.some((key) => /^(in|ex)clude$/.test(String(key)))) return undefined;
  for (const { label, operator, value } of [...termsOf(text, "and"), ...termsOf(text, "or")]) {
    const slip = !label.startsWith("~") && slipIn({ operator, value: value.slice(1) });
    if (slip) return [`on ${label} ${slip[0]}`, "Write the plain value, or match a pattern with IsMatch."];
  }
  const never = contradiction(termsOf(text, "and"))?.[0]?.label;
  if (never)
    return [
      `never holds, since ${never} cannot have two values at once`,
      "Join the comparisons with or, or make each a condition of its own.",
    ];
  const key =
    /^(log|trace)/.test(String(path[2])) && !path.includes("resource") ? OF_RESOURCE.exec(text)?.[1] : undefined;
  const isCopied = new RegExp(
    String.raw`(set\((log\.|span\.)?attributes\[|to: \W?attributes\W+|- key: )\W*${key}`,
  ).test(config);
  // The receiver of events puts the namespace on each record.
  return key && !isCopied && !/k8s_?events/.test(config)
    ? [`reads ${key} among a record's own attributes, but it is the resource's`, `Write resource.attributes["${key}"].`]
    : undefined;
}

/** The maps that list plain values unless they are told otherwise, each with what tells them so. */
function* plainLists(settings: unknown, at: Path): Generator<[Path, unknown, string]> {
  for (const [path, map] of mapsIn(settings, undefined, at)) {
    if (map.match_type === "strict") yield [path, map, "Set match_type: regexp."];
    if (path.at(-1) === "string_attribute" && !map.enabled_regex_matching)
      yield [path, map, "Set enabled_regex_matching: true."];
  }
}

function* collectorProblems(config: ConfigFile): Generator<Problem> {
  const { owner, value } = config;
  const isFilter = (id: string): boolean => /^filter(\/|$)/.test(id);
  const processors = mapAt(value, ["processors"]);
  for (const [id, settings] of Object.entries(processors)) {
    for (const [path, text] of isFilter(id) ? conditionsIn(id, settings) : []) {
      const fault = conditionFault(text, path, config);
      if (fault) yield warning(owner, `The condition ${formatPath(path)} ${fault[0]}.`, fault[1]);
    }
    for (const [at, map, fix] of plainLists(settings, ["processors", id])) {
      const [path] = [...leaves(map, at)].find(([, text]) => slipIn({ operator: "=", value: String(text) })) ?? [];
      if (path) yield warning(owner, `Its ${formatPath(path)} is compared as that very text, not as a pattern.`, fix);
    }
  }
  const chains = Object.keys(processors)
    .filter(isFilter)
    .map((id) => [id]);
  for (const pipeline of Object.values(mapAt(value, ["service", "pipelines"]))) {
    // Any other processor may change what a filter reads.
    const ids = listOf(read(pipeline, ["processors"]))
      .map(String)
      .filter((id) => !/^(batch|memory_limiter)/.test(id));
    ids.forEach(
      (id, index) => isFilter(id) && isFilter(ids[index + 1] ?? "") && chains.push(ids.slice(index, index + 2)),
    );
  }
  const problems = chains.flatMap((ids) => [...chainProblems(config, ids)]);
  yield* new Map(problems.map((problem) => [problem.message, problem])).values();
}

export function* filterProblems(stack: RenderedStack): Generator<Problem> {
  yield* selectorProblems(stack);
  for (const config of new Set(stack.processes("collector").flatMap((process) => process.config ?? [])))
    if (/\b(filter|match_type|string_attribute)\b/.test(config.text)) yield* collectorProblems(config);
}
