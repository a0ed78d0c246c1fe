import type { Check } from "../../rule";
import { adapterProblems } from "./adapter";
import { grafanaProblems } from "./grafana";
import { ruleFileProblems } from "./rule-files";
import { ruleGroupProblems } from "./rule-groups";

/** Every expression parses in the language of the place where it stands. */
export const queries: Check = {
  name: "queries",
  *run({ stack }) {
    for (const rule of stack.ofKind("PrometheusRule")) yield* ruleGroupProblems(rule, rule.body.spec, "PromQL");
    yield* ruleFileProblems(stack);
    for (const file of stack.files) yield* adapterProblems(file);
    yield* grafanaProblems(stack);
  },
};
