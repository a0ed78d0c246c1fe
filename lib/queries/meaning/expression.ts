// A valid query of PromQL or LogQL, reduced to what decides the labels and values of its result.
import type { Matcher } from "../selectors";

export interface Selector {
  kind: "selector";
  /** Without its range. */
  text: string;
  metric?: string;
  matchers: Matcher[];
  /** In seconds. NaN if it is computed. */
  range?: number;
  /** Whether it reads another time than the query's. */
  shifted?: boolean;
}

export type Stage =
  | { does: "filter"; matchers: Matcher[] }
  | { does: "search"; operator: string; text: string }
  | { does: "drop" | "keep" | "set"; labels: string[] }
  | { does: "parse" | "format" };

export interface Logs {
  kind: "logs";
  text: string;
  matchers: Matcher[];
  stages: Stage[];
  unwraps: boolean;
}

export interface Call {
  kind: "call";
  name: string;
  args: Expression[];
}

export interface Aggregation {
  kind: "aggregation";
  name: string;
  args: Expression[];
  labels: string[];
  without: boolean;
}

export interface Operator {
  operator: string;
  bool: boolean;
  /** The labels of `on`, or else of `ignoring`. */
  labels: string[];
  on: boolean;
  many?: "left" | "right";
  copied: string[];
  /** Whether a value stands in for a missing partner. */
  fills?: boolean;
}

export interface Binary extends Operator {
  kind: "binary";
  left: Expression;
  right: Expression;
}

export type Expression =
  | { kind: "number"; value: number }
  | { kind: "string"; value: string }
  | { kind: "subquery"; inner: Expression; range: number; step?: number }
  | Selector
  | Logs
  | Call
  | Aggregation
  | Binary;

export const isComparison = (operator: string): boolean => /^(==|!=|[<>]=?)$/.test(operator);

const LOOSEST_FIRST = ["or", "and unless", "== != < <= > >= </ >/", "+ -", "* / % atan2", "^"];
const RANKS = new Map(LOOSEST_FIRST.flatMap((line, rank) => line.split(" ").map((operator) => [operator, rank])));

/** Operands with operators between them. */
export interface Chain {
  operands: Expression[];
  operators: Operator[];
}

/** Groups a chain by precedence, which neither grammar always gets right. */
export function grouped({ operands, operators }: Chain): Expression {
  let next = 0;
  const climb = (least: number): Expression => {
    let left = operands[next] as Expression;
    for (let operator = operators[next]; operator; operator = operators[next]) {
      const rank = RANKS.get(operator.operator) ?? 0;
      if (rank < least) break;
      next++;
      left = { kind: "binary", ...operator, left, right: climb(operator.operator === "^" ? rank : rank + 1) };
    }
    return left;
  };
  return climb(0);
}
