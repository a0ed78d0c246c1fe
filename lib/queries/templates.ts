import { nearest } from "../nearest";
import { PROMETHEUS_FUNCTIONS } from "./template-names";

/** What a program adds to Go's templates. */
export interface Dialect {
  functions: readonly string[];
  variables: readonly string[];
}

/** The labels and annotations of an alerting rule, in Prometheus and in Loki. */
const RULES: Dialect = {
  functions: PROMETHEUS_FUNCTIONS,
  variables: ["$labels", "$value", "$externalLabels", "$externalURL"],
};

const BUILT_IN = "and call eq ge gt html index js le len lt ne not or print printf println slice urlquery".split(" ");
export const QUOTED = String.raw`"(?:\\.|[^"\\\n])*"|\x60[^\x60]*\x60|'(?:\\.|[^'\\\n])*'`;
const ACTION = new RegExp(String.raw`\{\{(?:-\s)?(/\*[^]*?\*/|(?:${QUOTED}|[^"'\x60])*?)(?:\s-)?\}\}`, "g");
const NAME = String.raw`[\p{L}\p{N}_]`;
const TOKEN = new RegExp(String.raw`${QUOTED}|\s+|:=|[-+]?\.?\d[\w.]*(?:[-+]\d+)?|[$.]${NAME}*|${NAME}+|[^]`, "gu");
const LITERAL = /^(["'`]|[-+]?\.?\d|(true|false|nil|\.)$)/;
const DECLARATION = /^(\$\w*)\s*(?:,\s*(\$\w*)\s*)?:?=/;

class TemplateFault extends Error {}

function refuse(problem: string): never {
  throw new TemplateFault(problem);
}

function checkWord(word: string, { functions, variables }: Dialect): void {
  if (word.startsWith("$")) {
    if (word === "$" || variables.includes(word)) return;
    const close = nearest(word, variables);
    refuse(
      `uses ${word}, which is not defined. ${close ? `Write ${close}.` : "Declare it first, or read a field of the data."}`,
    );
  } else if (word.startsWith("'")) {
    if (!/^'(\\.+|.)'$/u.test(word)) refuse("has text in single quotes. Use double quotes.");
  } else if (word.startsWith('"')) {
    if (/\\[^abfnrtv\\"xuU0-7]/.test(word.replaceAll("\\\\", "")))
      refuse("has an unknown escape in quoted text. Double the backslash, or quote the text with backticks.");
  } else if (/^[-+]?\.?\d/.test(word)) {
    if (Number.isNaN(Number(word.replace(/^[-+]|_|i$/g, "")))) refuse(`has ${word}, which is no number. Quote it.`);
  } else if (/^[\p{L}_]/u.test(word) && !LITERAL.test(word) && ![...BUILT_IN, ...functions].includes(word)) {
    const close = variables.includes(`$${word}`) ? `$${word}` : nearest(word, [...functions, ...BUILT_IN]);
    refuse(`calls ${word}, which is not a function there. ${close ? `Write ${close}.` : "Do without it."}`);
  }
}

function checkPipeline(code: string, dialect: Dialect): void {
  let depth = 0;
  /** The previous token. */
  let last = "(";
  /** Whether a space followed it. */
  let spaced = false;
  for (const [token] of `${code})`.matchAll(TOKEN)) {
    if (/^\s/.test(token)) {
      spaced = true;
      continue;
    }
    const starts = last === "(" || last === "|";
    if (depth < 0) refuse("has a ) that nothing opens. Remove it.");
    if (token === ")" || token === "|") {
      if (last === "(" || (last === "|" && token === "|")) refuse("has an action with no value in it. Add one.");
    } else if (!/^[$.("'`\p{L}\p{N}_]|^[-+]./u.test(token)) {
      const fix =
        token === "-" ? 'Read such a name with index, as in index .Labels "a-b".' : "Call a function instead.";
      refuse(`has a stray ${token} in an action. ${fix}`);
    } else if (!starts && !spaced && !(/^\.\D/.test(token) && !LITERAL.test(last)))
      refuse(`has ${token[0]} right after another value. Separate a function and its arguments with spaces.`);
    else if (last === "|" && LITERAL.test(token)) refuse("pipes a value into a constant. Name a function after the |.");
    else checkWord(token, dialect);
    depth += Number(token === "(") - Number(token === ")");
    last = token;
    spaced = false;
  }
  if (depth >= 0) refuse("has a ( that is never closed. Add the ).");
}

interface Block {
  keyword: string;
  variables: string[];
  hasElse?: boolean;
}

/** Takes one action, with the blocks that are open before it. The first of those is the template itself. */
function checkAction(action: string, blocks: Block[], { functions }: Dialect): void {
  const keywords = /^(else\s+(?:if|with)|if|range|with|else|end|define|block|template|break|continue)(?!\w)\s*(.*)$/s;
  const [, keyword = "", rest = action] = keywords.exec(action) ?? [];
  let open = blocks.at(-1) as Block;
  let code = rest;
  if (/^(define|block|template)$/.test(keyword)) {
    code = rest.replace(new RegExp(`^(${QUOTED})\\s*`), "");
    if (code === rest) refuse(`has a ${keyword} without a quoted name. Put the name in double quotes.`);
    if (keyword === "define" && blocks.length > 1) refuse("has a define inside a block. Add the {{ end }} before it.");
  } else if (keyword.startsWith("else")) {
    if (!/^(if|range|with)$/.test(open.keyword) || open.hasElse) refuse("has an else without an if. Remove it.");
    open.hasElse = keyword === "else";
  } else if (keyword === "end" && blocks.length === 1) refuse("has an {{ end }} that closes nothing. Remove it.");
  else if (/^(break|continue)$/.test(keyword) && !blocks.some((block) => block.keyword === "range"))
    refuse(`has a ${keyword} outside a range. Remove it.`);
  else if (/^(if|range|with)$/.test(keyword)) blocks.push((open = { keyword, variables: [...open.variables] }));

  if (/^(else|end|define|break|continue)$/.test(keyword)) {
    if (code) refuse(`has more than ${keyword} in one action. Close the action after it.`);
  } else if (code || keyword !== "template") {
    open.variables.push(...(DECLARATION.exec(code)?.slice(1).filter(Boolean) ?? []));
    checkPipeline(code.replace(DECLARATION, "").replace(/\(\s*\$\w+\s*:?=/g, "("), { ...open, functions });
  }
  if (keyword === "end") blocks.pop();
  else if (keyword === "define" || keyword === "block") blocks.push({ keyword, variables: [] });
}

/** Why Go's parser would refuse a template, as a clause and then the fix. */
export function templateProblem(text: string, dialect = RULES): string | undefined {
  if (!text.includes("{{")) return undefined;
  if (text.split(ACTION).some((part, index) => index % 2 === 0 && part.includes("{{")))
    return "has a {{ that is never closed, or a quote in it that is not. Add the }} or the quote.";
  const blocks: Block[] = [{ keyword: "", variables: [...dialect.variables] }];
  try {
    for (const [, action = ""] of text.matchAll(ACTION))
      if (!/^\/\*[^]*\*\/$/.test(action)) checkAction(action.trim(), blocks, dialect);
  } catch (fault) {
    if (fault instanceof TemplateFault) return fault.message;
    throw fault;
  }
  return blocks.length > 1 ? `has no {{ end }} for its ${blocks.at(-1)?.keyword}. Add one.` : undefined;
}

/** The names that a template defines, or calls. */
export const templateNames = (text: string, keyword: "define|block" | "template"): string[] =>
  [...text.matchAll(ACTION)].flatMap(
    ([, action = ""]) => new RegExp(`^\\s*(?:${keyword})\\s+["\x60](.*?)["\x60]`).exec(action)?.[1] ?? [],
  );

export const actionsIn = (text: string): string[] => [...text.matchAll(ACTION)].map(([, action = ""]) => action.trim());

/**
 * The labels that a template prints of a set such as `labels`, which is a variable or a field. One that it also tests
 * for, or has a fallback for, is not needed.
 */
export function labelsRead(text: string, set = "labels"): string[] {
  if (!text.includes("abels")) return [];
  const holder = String.raw`(?:\$${set}|(?<![\w)])\.${set.charAt(0).toUpperCase()}${set.slice(1)})`;
  const label = new RegExp(
    String.raw`${holder}\.(?!(?:SortedPairs|Names|Values|Remove|String)\b)(\w+)|index\s+${holder}\s+"([^"]+)"`,
    "g",
  );
  const actions = actionsIn(text);
  // Inside these blocks, the dot is some other value.
  const hasOwnDot = actions.some((action) => /^(range|with)\b/.test(action));
  const namesIn = (action: string): string[] =>
    [...action.matchAll(label)].flatMap(([whole, a, b]) => (hasOwnDot && !whole.includes("$") ? [] : (a ?? b ?? [])));
  const tested = actions.filter((action) => /^(if|with|else)\b|\bor\s|^\/\*/.test(action)).flatMap(namesIn);
  return actions.flatMap(namesIn).filter((name) => !tested.includes(name));
}

/** Whether a rule's template prints the value itself, as opposed to choosing a text by it. */
export const readsValue = (text: string): boolean =>
  actionsIn(text).some((action) => /\$value\b|\.Value\b/.test(action) && !/^(if|else)\b/.test(action));
