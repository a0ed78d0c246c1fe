import { parseAlloy } from "../../../../lib/queries/alloy";
import { type Check, type CheckContext, partProblems, type Problem } from "../../../part-api/check/rule";
import { minorOf } from "../../../part-api/rendered/processes";
import { ALLOY_VERSION } from "./alloy-fields";
import { stageProblems } from "./alloy-stages";
import { filterProblems } from "./filters";
import { meaningProblems } from "./meaning";
import { relabelingProblems } from "./relabelings";
import { routeProblems } from "./routes";
import { ruleFileProblems } from "./rule-files";
import { ruleGroupProblems } from "./rule-groups";

export function* queryProblems(context: Pick<CheckContext, "stack" | "parts">): Generator<Problem> {
  const { stack } = context;
  for (const rule of stack.ofKind("PrometheusRule")) yield* ruleGroupProblems(rule, rule.body.spec, "PromQL");
  yield* ruleFileProblems(stack);
  yield* partProblems("queries", context);
  yield* meaningProblems(stack);
  yield* relabelingProblems(stack);
  for (const process of stack.processes("alloy")) {
    const { config } = process;
    const isPinned = ALLOY_VERSION.startsWith(`${minorOf(process)}.`);
    if (config) yield* stageProblems(config.owner, parseAlloy(config.text), isPinned);
  }
  yield* routeProblems(stack);
  yield* filterProblems(stack);
}

/**
 * Every expression parses in the language of the place where it stands, and can give what it is used for. Something
 * can pass every filter. Not judged: an application's own metrics, TraceQL, the feature flags of experimental
 * functions, downloaded dashboards and the v2 dashboard schema.
 */
export const queries: Check = { name: "queries", run: queryProblems };
