import { parser } from "@prometheus-io/lezer-promql";
import { signatureOf, type ValueType } from "./promql-functions";
import { checkRegex, EMPTY_SELECTOR, matchesEmpty } from "./regex";
import { fail, isPrometheusDuration, type Node, parse, type Parsed, sourceOf, unquote } from "./syntax";

const NAMES = { vector: "an instant vector", range: "a range vector", scalar: "a number", string: "a string" };

function checkSelector(node: Node, text: string): void {
  const named = node.getChild("Identifier") !== undefined;
  const matchers = node.getChild("LabelMatchers");
  let narrow = named;
  for (const matcher of matchers?.children ?? []) {
    const [label, operator, value] = matcher.children.map((part) => sourceOf(part, text));
    if (named && (label === "__name__" || !operator)) fail(`${sourceOf(node, text)} names its metric twice`);
    const wanted = value && unquote(value);
    if (wanted && operator?.endsWith("~")) checkRegex(wanted);
    narrow ||= !operator || wanted === undefined || !matchesEmpty(operator, wanted);
  }
  if (!narrow) fail(`the selector ${sourceOf(node, text)} ${EMPTY_SELECTOR}`);
}

function callType(node: Node, text: string): ValueType {
  const name = sourceOf(node.firstChild, text).toLowerCase();
  const { takes, least, most, gives } = signatureOf(name);
  const args = (node.getChild("FunctionCallBody") ?? node).children;
  if (args.length < least || args.length > most) {
    const count = least === most ? least : args.length < least ? `at least ${least}` : `at most ${most}`;
    fail(`${name} takes ${count} argument(s), not ${args.length}`);
  }
  for (const [index, arg] of args.entries()) {
    // The second argument of info is a list of matchers, which may match anything.
    if (name === "info" && index === 1) continue;
    const wanted = takes[index] ?? takes.at(-1) ?? "vector";
    const given = typeOf(arg, text);
    if (given !== wanted) fail(`${name} takes ${NAMES[wanted]} as argument ${index + 1}, not ${NAMES[given]}`);
  }
  if (name === "label_replace" && args[4]?.name === "StringLiteral") checkRegex(unquote(sourceOf(args[4], text)));
  return gives;
}

function binaryType(node: Node, text: string): ValueType {
  const parts = node.children;
  const operator = sourceOf(parts[1], text).toLowerCase();
  const sides = [parts[0], parts.at(-1)].map((side) => typeOf(side ?? node, text));
  for (const side of sides) if (side === "range" || side === "string") fail(`${operator} cannot take ${NAMES[side]}`);
  const compares = /^(==|!=|[<>]=?)$/.test(operator);
  const bool = node.getChild("BoolModifier");
  const scalars = sides.filter((side) => side === "scalar").length;
  const matching = node.getChild("MatchingModifierClause");
  const [on = [], copied = []] = (matching?.getChildren("GroupingLabels") ?? []).map((labels) =>
    labels.children.map((label) => sourceOf(label, text)),
  );
  if (bool && !compares) fail(`bool belongs to a comparison, not to ${operator}`);
  if (compares && !bool && scalars === 2) fail("a comparison of two numbers needs bool");
  if (scalars > 0 && on.length > 0) fail("on and ignoring need an instant vector on both sides");
  if (matching?.getChild("On") && copied.some((label) => on.includes(label)))
    fail("a label cannot be both in on and in group_left or group_right");
  if (/^(and|or|unless)$/.test(operator)) {
    if (scalars > 0) fail(`${operator} needs an instant vector on both sides`);
    if (matching?.getChild("GroupLeft") ?? matching?.getChild("GroupRight")) fail(`${operator} allows no grouping`);
  }
  return scalars === 2 ? "scalar" : "vector";
}

const MODIFIERS = ["OffsetExpr", "StepInvariantExpr", "AnchoredExpr", "SmoothedExpr"];

/** The grammar hangs a suffix on a whole `a + b` or `-a`, where Prometheus gives it to the last operand. */
function operandOf(node: Node): Node {
  const last = /^(Binary|Unary)Expr$/.test(node.name) ? node.children.at(-1) : undefined;
  return last ? operandOf(last) : node;
}

function suffixedType(node: Node, inner: Node, text: string): ValueType {
  for (const duration of [...node.getChildren("DurationExpr"), ...node.getChildren("OffsetDurationExpr")]) {
    const written = sourceOf(duration, text);
    if (/^[\d.]+[smhdwy][\w.]*$/.test(written) && !isPrometheusDuration(written)) fail(`${written} is not a duration`);
    if (node.name !== "OffsetExpr" && /^0+[a-z]*$/.test(written)) fail("a range must be longer than 0");
  }
  const type = typeOf(inner, text);
  const operand = operandOf(inner).name;
  if (node.name === "SubqueryExpr")
    return type === "vector" ? "range" : fail(`a subquery needs an instant vector, not ${NAMES[type]}`);
  if (node.name === "MatrixSelector") {
    if (inner.name === "VectorSelector") return "range";
    fail("a range must directly follow a selector (a subquery is written [5m:])");
  }
  if (!["VectorSelector", "MatrixSelector", "SubqueryExpr", ...MODIFIERS].includes(operand))
    fail("offset and @ must follow a selector or a subquery");
  return type;
}

function typeOf(node: Node, text: string): ValueType {
  switch (node.name) {
    case "NumberDurationLiteral":
      return "scalar";
    case "StringLiteral":
      unquote(sourceOf(node, text));
      return "string";
    case "VectorSelector":
      checkSelector(node, text);
      return "vector";
    case "FunctionCall":
    case "AggregateExpr":
      return callType(node, text);
    case "BinaryExpr":
      return binaryType(node, text);
  }
  const { children } = node;
  const inner = (node.name === "UnaryExpr" ? children[1] : children[0]) ?? fail("it is empty");
  if (["MatrixSelector", "SubqueryExpr", ...MODIFIERS].includes(node.name)) return suffixedType(node, inner, text);
  const type = typeOf(inner, text);
  if (node.name === "UnaryExpr" && (type === "range" || type === "string")) fail(`a sign cannot take ${NAMES[type]}`);
  return type;
}

export const parsePromql = (text: string): Parsed => parse(parser, text, (top) => typeOf(top, text));

/** Why Prometheus would refuse an expression, as a clause; undefined if it would not. */
export const promqlProblem = (text: string): string | undefined => parsePromql(text).problem;
