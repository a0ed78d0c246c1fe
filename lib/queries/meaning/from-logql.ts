import type { Matcher } from "../selectors";
import { type Node, sourceOf, unquote } from "../syntax";
import { type Chain, type Expression, grouped, type Logs, type Operator, type Stage } from "./expression";

const textsIn = (node: Node | undefined, name: string, text: string): string[] =>
  node?.within(name).map((found) => sourceOf(found, text)) ?? [];

function matchersIn(node: Node | undefined, text: string): Matcher[] {
  return (node?.within("Matcher") ?? []).map(({ children }) => {
    const [label = "", operator = "", value = '""'] = children.map((part) => sourceOf(part, text));
    return { label, operator, value: unquote(value) };
  });
}

function stagesOf(stage: Node, text: string): Stage[] {
  const node = stage.children.at(-1) as Node;
  const labels = textsIn(node, "Identifier", text);
  switch (node.name) {
    case "LineFilters":
      return node.within("LineFilter").flatMap(({ children: [filter, literal, ...more] }): Stage[] => {
        if (literal?.name !== "String" || more.length > 0) return [];
        return [{ does: "search", operator: sourceOf(filter, text), text: unquote(sourceOf(literal, text)) }];
      });
    case "LabelFilter":
      return node.within("Or").length > 0 ? [] : [{ does: "filter", matchers: matchersIn(node, text) }];
    case "DropLabelsExpr":
      return [{ does: node.within("Matcher").length > 0 ? "set" : "drop", labels }];
    case "KeepLabelsExpr":
      return [{ does: "keep", labels }];
    case "LabelFormatExpr":
      return [{ does: "set", labels }];
    case "LineFormatExpr":
    case "DecolorizeExpr":
      return [{ does: "format" }];
    default:
      return [{ does: "parse" }];
  }
}

function logsOf(node: Node, text: string): Logs {
  const [selector] = node.within("Selector");
  const stages = node
    .within("PipelineStage")
    .sort((a, b) => a.from - b.from)
    .flatMap((stage) => stagesOf(stage, text));
  const unwraps = node.within("UnwrapExpr").length > 0;
  return { kind: "logs", text: sourceOf(selector, text), matchers: matchersIn(selector, text), stages, unwraps };
}

function operatorOf(node: Node, text: string): Operator {
  const modifier = node.getChild("BinOpModifier");
  const has = (name: string): boolean => (modifier?.within(name).length ?? 0) > 0;
  const [labels, copied] = modifier?.within("GroupingLabels") ?? [];
  return {
    operator: sourceOf(node.children[1], text).toLowerCase(),
    bool: has("Bool"),
    labels: textsIn(labels, "LabelName", text),
    on: has("On"),
    many: has("GroupLeft") ? "left" : has("GroupRight") ? "right" : undefined,
    copied: textsIn(copied, "LabelName", text),
  };
}

/** Parentheses have no node, so only a wrapper that is as long as its child may be looked through. */
function addTo(chain: Chain, node: Node, text: string): Chain {
  const [first = node] = node.children;
  if (/^(Metric)?Expr$/.test(node.name) && first.from === node.from) return addTo(chain, first, text);
  if (node.name === "BinOpExpr") {
    addTo(chain, first, text).operators.push(operatorOf(node, text));
    addTo(chain, node.children.at(-1) as Node, text);
  } else chain.operands.push(operandOf(node, text));
  return chain;
}

function operandOf(node: Node, text: string): Expression {
  const [first = node] = node.children;
  const name = sourceOf(first, text).toLowerCase();
  const inner = (): Expression => fromLogql(node.getChild("MetricExpr") as Node, text);
  const grouping = node.getChild("Grouping");
  const by = { labels: textsIn(grouping, "Identifier", text), without: grouping?.getChild("Without") !== undefined };
  switch (node.name) {
    case "LogExpr":
      return logsOf(node, text);
    case "LiteralExpr":
      return { kind: "number", value: Number(sourceOf(node, text)) };
    case "VectorExpr":
      return { kind: "call", name, args: [{ kind: "number", value: Number(textsIn(node, "Number", text)[0]) }] };
    case "RangeAggregationExpr": {
      const call: Expression = { kind: "call", name, args: [logsOf(node, text)] };
      return grouping ? { kind: "aggregation", name: "max", args: [call], ...by } : call;
    }
    case "VectorAggregationExpr":
      return name.startsWith("sort") ? inner() : { kind: "aggregation", name, args: [inner()], ...by };
    case "LabelReplaceExpr": {
      const values = node.getChildren("String").map((literal) => unquote(sourceOf(literal, text)));
      return { kind: "call", name, args: [inner(), ...values.map((value) => ({ kind: "string" as const, value }))] };
    }
    default:
      return first === node ? { kind: "number", value: NaN } : fromLogql(first, text);
  }
}

export const fromLogql = (node: Node, text: string): Expression =>
  grouped(addTo({ operands: [], operators: [] }, node, text));
