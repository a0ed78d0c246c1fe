import { parser } from "@grafana/lezer-logql";
import { checkRegex, EMPTY_SELECTOR, matchesEmpty } from "./regex";
import { fail, isPrometheusDuration, type Node, parse, type Parsed, sourceOf, unquote } from "./syntax";

/** Rules need a query that gives numbers; a panel takes either. */
export type LogqlKind = "metric" | "any";

const COUNTS_LINES = ["count_over_time", "bytes_over_time", "bytes_rate"];
const EITHER = ["rate", "absent_over_time"];
const GROUPS = /^(avg|stddev|stdvar|quantile|max|min|first|last)_over_time$/;

function matcherMatchesEmpty(matcher: Node, text: string): boolean {
  const [, operator = "", value = '""'] = matcher.children.map((part) => sourceOf(part, text));
  return matchesEmpty(operator, unquote(value));
}

function checkRangeAggregation(node: Node, text: string): void {
  const name = sourceOf(node.firstChild, text);
  const unwraps = node.within("UnwrapExpr").length > 0;
  if (unwraps && COUNTS_LINES.includes(name)) fail(`${name} cannot take unwrap`);
  if (!unwraps && ![...COUNTS_LINES, ...EITHER].includes(name)) fail(`${name} needs an unwrap stage`);
  if (node.getChild("Grouping") && !GROUPS.test(name)) fail(`${name} allows no grouping (wrap it in sum by)`);
  checkParameter(node, name, name === "quantile_over_time");
}

function checkParameter(node: Node, name: string, wanted: boolean): void {
  if (wanted !== (node.getChild("Number") !== undefined))
    fail(`${name} ${wanted ? "needs a" : "takes no"} number as its first argument`);
}

function checkPattern(pattern: string): void {
  const names = [...pattern.matchAll(/<([A-Za-z_]\w*)>/g)].map(([, name]) => name).filter((name) => name !== "_");
  if (names.length === 0) fail("pattern needs a named capture, such as <status>");
  if (new Set(names).size < names.length) fail("pattern captures the same name twice");
  if (/(<[A-Za-z_]\w*>){2}/.test(pattern)) fail("pattern needs some text between two captures");
}

function checkNode(node: Node, text: string): void {
  const source = sourceOf(node, text);
  const strings = (): string[] => node.within("String").map((literal) => unquote(sourceOf(literal, text)));
  switch (node.name) {
    case "String":
      unquote(source);
      break;
    case "Matcher":
      matcherMatchesEmpty(node, text);
      break;
    case "Selector":
      if (node.within("Matcher").every((matcher) => matcherMatchesEmpty(matcher, text)))
        fail(`the selector ${source} ${EMPTY_SELECTOR}`);
      break;
    case "LineFilter":
      if (/^[|!]~/.test(source)) strings().forEach(checkRegex);
      break;
    case "LabelParser":
      for (const pattern of node.getChild("Regexp") ? strings() : []) {
        checkRegex(pattern);
        if (!/\(\?P?<\w+>/.test(pattern)) fail("regexp needs a named group, such as (?P<name>...)");
      }
      if (node.getChild("Pattern")) strings().forEach(checkPattern);
      break;
    case "Range": {
      const duration = source.slice(1, -1).trim();
      if (!isPrometheusDuration(duration) && /[dwy]/.test(duration)) fail(`${duration} is not a duration`);
      break;
    }
    case "RangeAggregationExpr":
      checkRangeAggregation(node, text);
      break;
    case "VectorAggregationExpr": {
      const name = sourceOf(node.firstChild, text);
      checkParameter(node, name, /^(top|bottom)k$/.test(name));
      break;
    }
    case "BinOpExpr":
      if (node.getChildren("Expr").some((side) => side.getChild("LogExpr")))
        fail("an operator needs numbers on both sides, not log lines (use count_over_time or rate)");
  }
}

/** Loki takes `approx_topk`, and an offset after any range; the grammar does not. Strings are left as they are. */
const UNSUPPORTED = /("(?:\\.|[^"\\])*"|`[^`]*`)|\bapprox_(?=topk\b)|(?<=\])\s*offset\s+-?(?:[\d.]+(?:ms|[smhdwy]))+/g;

/** Loki also reads a space between two label filters as `and`. */
const withAnd = (query: string): string =>
  query.replace(/("(?:\\.|[^"\\])*"|`[^`]*`)(\s+(?=\w+\s*(?:[=<>]|![=~])))?/g, (_, literal: string, space?: string) =>
    space ? `${literal} and ` : literal,
  );

function byGrammar(text: string, kind: LogqlKind): Parsed {
  return parse(parser, text, (top) => {
    for (const node of top.within()) checkNode(node, text);
    if (kind === "metric" && top.getChild("Expr")?.getChild("LogExpr"))
      fail("it gives log lines where numbers are needed (wrap it in count_over_time or rate)");
  });
}

export function parseLogql(query: string, kind: LogqlKind = "any"): Parsed {
  const text = query.replace(UNSUPPORTED, "$1");
  const first = byGrammar(text, kind);
  const second = first.problem === undefined ? first : byGrammar(withAnd(text), kind);
  return second.problem === undefined ? second : first;
}

/** Why Loki would refuse a query, as a clause; undefined if it would not. */
export const logqlProblem = (query: string, kind: LogqlKind = "any"): string | undefined =>
  parseLogql(query, kind).problem;
