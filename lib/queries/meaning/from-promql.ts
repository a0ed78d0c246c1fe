import { parseDuration } from "../../duration";
import type { Matcher } from "../selectors";
import { type Node, sourceOf, unquote } from "../syntax";
import { type Chain, type Expression, grouped, type Operator, type Selector } from "./expression";

const SHIFTS = ["OffsetExpr", "StepInvariantExpr", "AnchoredExpr", "SmoothedExpr"];

function nameOf(node: Node | undefined, text: string): string {
  return node?.name === "QuotedLabelName" ? unquote(sourceOf(node, text)) : sourceOf(node, text);
}

const namesIn = (list: Node | undefined, text: string): string[] =>
  list?.children.map((label) => nameOf(label, text)) ?? [];

function numberOf(node: Node | undefined, text: string): number {
  const written = sourceOf(node, text);
  return /[smhdwy]$/.test(written) ? (parseDuration(written) ?? NaN) : Number(written.replace(/inf/i, "Infinity"));
}

export function selectorOf(node: Node, text: string): Selector {
  let metric = sourceOf(node.getChild("Identifier"), text) || undefined;
  const matchers: Matcher[] = [];
  for (const matcher of node.getChild("LabelMatchers")?.children ?? []) {
    if (matcher.name === "QuotedLabelName") {
      metric = nameOf(matcher, text);
      continue;
    }
    const label = nameOf(matcher.firstChild, text);
    const operator = sourceOf(matcher.children[1], text);
    const value = unquote(sourceOf(matcher.children[2], text));
    if (label === "__name__" && operator === "=" && !metric) metric = value;
    else matchers.push({ label, operator, value });
  }
  return { kind: "selector", text: sourceOf(node, text), metric, matchers };
}

function operatorOf(node: Node, text: string): Operator {
  const matching = node.getChild("MatchingModifierClause");
  const [labels, copied] = matching?.getChildren("GroupingLabels") ?? [];
  return {
    operator: sourceOf(node.children[1], text).toLowerCase(),
    bool: node.getChild("BoolModifier") !== undefined,
    labels: namesIn(labels, text),
    on: matching?.getChild("On") !== undefined,
    many: matching?.getChild("GroupLeft") ? "left" : matching?.getChild("GroupRight") && "right",
    copied: namesIn(copied, text),
    fills: node.getChild("FillModifier") !== undefined,
  };
}

function addTo(chain: Chain, node: Node, text: string): Chain {
  if (node.name === "BinaryExpr") {
    addTo(chain, node.firstChild as Node, text).operators.push(operatorOf(node, text));
    addTo(chain, node.children.at(-1) as Node, text);
  } else if (SHIFTS.includes(node.name)) {
    const last = addTo(chain, node.firstChild as Node, text).operands.at(-1);
    Object.assign(last ?? {}, { shifted: true });
  } else chain.operands.push(operandOf(node, text));
  return chain;
}

function operandOf(node: Node, text: string): Expression {
  const [first = node, second, third] = node.children;
  switch (node.name) {
    case "NumberDurationLiteral":
      return { kind: "number", value: numberOf(node, text) };
    case "StringLiteral":
      return { kind: "string", value: unquote(sourceOf(node, text)) };
    case "VectorSelector":
      return selectorOf(node, text);
    case "MatrixSelector":
      return { ...selectorOf(first, text), range: numberOf(second, text) };
    case "SubqueryExpr": {
      const step = third && numberOf(third, text);
      return { kind: "subquery", inner: fromPromql(first, text), range: numberOf(second, text), step };
    }
    case "UnaryExpr": {
      const inner = fromPromql(second as Node, text);
      if (sourceOf(first, text) === "+") return inner;
      // A sign before a whole chain may belong to its first operand alone, so its value is left open.
      return inner.kind === "number" ? { ...inner, value: -inner.value } : { kind: "call", name: "-", args: [inner] };
    }
    case "FunctionCall":
    case "AggregateExpr": {
      const name = sourceOf(first, text).toLowerCase();
      const args = node.getChild("FunctionCallBody")?.children.map((arg) => fromPromql(arg, text)) ?? [];
      if (node.name === "FunctionCall") return { kind: "call", name, args };
      const modifier = node.getChild("AggregateModifier");
      const labels = namesIn(modifier?.getChild("GroupingLabels"), text);
      return { kind: "aggregation", name, args, labels, without: modifier?.getChild("Without") !== undefined };
    }
    default:
      return fromPromql(first, text);
  }
}

export const fromPromql = (node: Node, text: string): Expression =>
  grouped(addTo({ operands: [], operators: [] }, node, text));
