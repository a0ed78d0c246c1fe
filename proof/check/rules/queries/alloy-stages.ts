// Alloy accepts each stage of a loki.process, and each can apply to some line.
import { nearest } from "../../../../lib/nearest";
import { allBlocks, type Block } from "../../../../lib/queries/alloy";
import { negated } from "../../../../lib/queries/meaning/conditions";
import { select, sound } from "../../../../lib/queries/meaning/selection";
import {
  ANY_SERIES,
  type Fault,
  keeping,
  narrowed,
  type Series,
  UNKNOWN,
  withLabel,
} from "../../../../lib/queries/meaning/series";
import { regexProblem } from "../../../../lib/queries/regex";
import { matchersOf } from "../../../../lib/queries/selectors";
import { listOf } from "../../../../lib/tree";
import { isMap } from "../../../../lib/values";
import { error, type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import { STAGE_FIELDS } from "./alloy-fields";

const STRING = String.raw`(?:"(?:[^"\\]|\\.)*"|\x60[^\x60]*\x60)`;
const MATCHER = String.raw`\s*\w+\s*(?:=~?|![=~])\s*${STRING}\s*`;
/** Alloy has only this much of LogQL. */
const SELECTOR = new RegExp(String.raw`^\s*(\{${MATCHER}(?:,${MATCHER})*\})((?:\s*[|!][=~]\s*${STRING})*)\s*$`);
/** The stages that need one of some optional attributes. */
const NEEDS_ONE: Record<string, string[] | undefined> = {
  "stage.drop": ["source", "expression", "older_than", "longer_than"],
  "stage.json": ["expressions", "regex"],
  "stage.logfmt": ["mapping", "regex"],
};

/** Why Alloy refuses a stage. `isPinned` is whether its version is the one whose attributes are known. */
function refusal({ name, written, values, blocks }: Block, isPinned: boolean): Fault | undefined {
  const fields = STAGE_FIELDS[name.slice("stage.".length)]?.split(" ").filter(Boolean);
  const names = fields?.map((field) => field.replace("?", "")) ?? [];
  const unknown = [...written.keys()].find((key) => !names.includes(key));
  const given = [...written.keys(), ...blocks.map((block) => block.name)];
  const needs = [...(fields ?? []).filter((field) => !field.endsWith("?")).map((field) => [field]), NEEDS_ONE[name]];
  const lacking = needs.find((choices) => choices && !choices.some((field) => given.includes(field)));
  if (isPinned && !fields) {
    const meant = nearest(name.slice("stage.".length), Object.keys(STAGE_FIELDS));
    return { text: "is no stage that Alloy has", fix: meant ? `Write stage.${meant}.` : "Use one of its stages." };
  }
  if (isPinned && unknown)
    return { text: `has the unknown attribute ${unknown}`, fix: `Use one of ${names.join(", ")}.` };
  if (isPinned && lacking) return { text: `has no ${lacking.join(" or ")}`, fix: "Set it." };
  for (const key of ["expression", "firstline"]) {
    const problem = typeof values[key] === "string" && regexProblem(values[key]);
    if (problem) return { text: `cannot read its ${key}: ${problem}`, fix: "Write it in RE2's syntax." };
  }
  if (name === "stage.drop" && values.value && (values.expression || !written.has("source")))
    return {
      text: "has a value, which needs a source and no expression",
      fix: "To test the line itself, write only an expression.",
    };
  if (name !== "stage.match") return undefined;
  const action = written.has("action") ? values.action : "keep";
  if (typeof values.selector === "string" && !SELECTOR.test(values.selector))
    return {
      text: "has a selector that is more or less than labels and line filters",
      fix: 'Write it like {app="a"} |= "text".',
    };
  if (action === "keep" && blocks.length === 0)
    return {
      text: "keeps and has no nested stage, which filters nothing",
      fix: 'To pass only some lines, negate the selector and write action = "drop".',
    };
  if (action === "drop" && blocks.length > 0) return { text: "drops and has nested stages", fix: "Remove them." };
  return action && action !== "keep" && action !== "drop"
    ? { text: `has the unknown action ${String(action)}`, fix: "Write keep or drop." }
    : undefined;
}

const keysOf = (value: unknown): string[] => (isMap(value) ? Object.keys(value) : []);

/** The names that a stage extracts from a line. Undefined if it may be any. */
function extractedBy({ name, values }: Block): string[] | undefined {
  if (/^stage\.(geoip|eventlogmessage|windowsevent|truncate)$/.test(name) || "regex" in values) return undefined;
  if (Object.values(values).includes(undefined)) return undefined;
  if (/^stage\.(cri|docker)$/.test(name)) return ["content", "flags", "output", "stream", "time", "timestamp"];
  if (name === "stage.template") return [String(values.source)];
  const groups = [...String(values.expression ?? values.pattern).matchAll(/<(\w+)>/g)].map(([, group = ""]) => group);
  return [...groups, ...keysOf(values.expressions ?? values.mapping)];
}

/** The labels that a stage sets. Undefined if it may be any. */
function labelledBy(stage: Block): string[] | undefined {
  const { name, values } = stage;
  if (values.labels_from_groups) return extractedBy(stage);
  if (/^stage\.(cri|docker)$/.test(name)) return ["stream"];
  if (!/^stage\.(static_)?labels$/.test(name)) return [];
  return values.values === undefined ? undefined : keysOf(values.values);
}

/** The extracted names that a stage reads. */
function readBy({ name, values }: Block): string[] {
  if (/^stage\.(labels|structured_metadata)$/.test(name) && isMap(values.values) && !values.source_type)
    return Object.entries(values.values).map(([label, source]) => String(source || label));
  return typeof values.source === "string" && !/template|event/.test(name) ? values.source.split(/, */) : [];
}

/** Every label that a line can have before a component's own stages, where only pods' logs are read. */
function givenTo(component: Block, all: Block[]): string[] | undefined {
  const own = allBlocks([component]);
  const isKnown = ({ name }: Block): boolean =>
    !/^(discovery|loki\.source|local\.file_match|otelcol\.exporter\.loki|loki\.enrich|declare|import)/.test(name) ||
    /^(discovery\.(kubernetes|relabel)|loki\.source\.kubernetes)$/.test(name);
  const lists = all
    .filter((block) => !own.includes(block))
    .map((block) => {
      const { name, values, written } = block;
      if (!isKnown(block) || values.action === "labelmap" || written.get("targets")?.includes("{")) return undefined;
      if (name !== "rule" || !written.has("target_label")) return labelledBy(block);
      return /^\w+$/.test(String(values.target_label ?? "")) ? [String(values.target_label)] : undefined;
    });
  const hasSource = all.some(({ name }) => name === "loki.source.kubernetes");
  return hasSource && !lists.includes(undefined)
    ? [...new Set(["job", "instance", ...lists.flatMap((list) => list ?? [])])]
    : undefined;
}

interface Lines {
  labels: Series;
  /** The names that stages can read, which start as those of the labels. Undefined if they may be any. */
  extracted?: string[];
}

type Note = (stage: Block, fault: Fault) => void;

function afterMatch(stage: Block, lines: Lines, note: Note): Lines {
  const [, selector = "", filters] = SELECTOR.exec(String(stage.values.selector)) ?? [];
  const context = { note: (fault: Fault) => note(stage, fault) };
  const matchers = sound(matchersOf(selector), context) ?? [];
  const [only, ...others] = matchers;
  const isDrop = stage.values.action === "drop";
  if (isDrop && only && others.length === 0 && !filters) {
    const labels = narrowed(lines.labels, { ...only, ...negated(only) });
    const why = lines.labels.label(only.label).lost?.text ?? "the stages before it leave no others";
    if (!labels)
      note(stage, {
        text: `drops every line by the label ${only.label}, as ${why}`,
        fix: 'Set that label first, and list all values to keep in one matcher, as in !~"a|b".',
      });
    else select([lines.labels], matchers, "lines", context);
    return { ...lines, labels: labels ?? ANY_SERIES };
  }
  select([lines.labels], matchers, "lines", context);
  // Only some lines take the nested stages, so these can add to what all lines may have, and take nothing away.
  const { extracted } = followStages(stage.blocks, lines, note);
  return { extracted, labels: allBlocks(stage.blocks).reduce(labelled, lines.labels) };
}

const labelled = (labels: Series, stage: Block): Series =>
  labelledBy(stage)?.reduce((series, name) => withLabel(series, name, UNKNOWN), labels) ?? ANY_SERIES;

function followStages(stages: Block[], start: Lines, note: Note): Lines {
  return stages.reduce((lines, stage): Lines => {
    const { name, values } = stage;
    if (name === "stage.match") return afterMatch(stage, lines, note);
    const { extracted } = lines;
    const unset = readBy(stage).find((one) => extracted?.includes(one) === false);
    if (unset)
      note(stage, {
        text: `reads ${unset}, which is no label and which no stage before it extracts`,
        fix: "Extract it first, such as with stage.json, or with a group (?P<name>…) in stage.regex.",
      });
    if (name === "stage.regex" && extractedBy(stage)?.length === 0)
      note(stage, { text: "has no named group, so it extracts nothing", fix: "Write each group as (?P<name>…)." });
    let labels = labelled(lines.labels, stage);
    if (/^stage\.label_(drop|keep)$/.test(name) && values.values)
      labels = keeping(labels, (one) => listOf(values.values).includes(one) === name.endsWith("keep"), {
        text: `${name} removes it`,
        fix: "Move that stage further down.",
      });
    const added = [extractedBy(stage), labelledBy(stage)];
    return {
      labels,
      extracted: extracted && !added.includes(undefined) ? extracted.concat(...(added as string[][])) : undefined,
    };
  }, start);
}

export function stageProblems(owner: StackObject, components: Block[], isPinned: boolean): Problem[] {
  const all = allBlocks(components);
  return all
    .filter(({ name }) => name === "loki.process")
    .flatMap((component) => {
      const subject = ({ name }: Block): string => `A ${name} of loki.process "${component.label}"`;
      const problems = allBlocks(component.blocks).flatMap((stage) => {
        const fault = stage.name.startsWith("stage.") && refusal(stage, isPinned);
        return fault ? error(owner, `${subject(stage)} ${fault.text}, so Alloy refuses it.`, fault.fix) : [];
      });
      if (problems.length > 0) return problems;
      const given = givenTo(component, all);
      const labels = keeping(ANY_SERIES, (name) => given?.includes(name) ?? true, {
        text: `the lines have no labels but ${given?.join(", ")}`,
        fix: "Set that label first, with a discovery.relabel or a stage.labels.",
      });
      followStages(component.blocks, { labels, extracted: given }, (stage, { text, fix }) => {
        // A Secret's text is never quoted.
        if (owner.kind !== "Secret") problems.push(warning(owner, `${subject(stage)} ${text}.`, fix));
      });
      return problems;
    });
}
