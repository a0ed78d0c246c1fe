import { type Check, type CheckContext, partProblems, type Problem } from "../../../part-api/check/rule";
import { ruleFileProblems } from "./rule-files";
import { ruleGroupProblems } from "./rule-groups";

export function* queryProblems(context: Pick<CheckContext, "stack" | "parts">): Generator<Problem> {
  const { stack } = context;
  for (const rule of stack.ofKind("PrometheusRule")) yield* ruleGroupProblems(rule, rule.body.spec, "PromQL");
  yield* ruleFileProblems(stack);
  yield* partProblems("queries", context);
}

/**
 * Every expression parses in the language of the place where it stands. Not judged: whether a metric exists, TraceQL,
 * the feature flags of experimental functions, downloaded dashboards and the v2 dashboard schema.
 */
export const queries: Check = { name: "queries", run: queryProblems };
