import { releaseRetention } from "../../../../policy/effective";
import { contextFor } from "../../../../policy/evaluate";
import { judgeRetention } from "../../../../policy/rules/retention/periods";
import { policyFinding } from "../../../part-api/check/findings";
import { type Check, type CheckContext, partProblems, type Problem } from "../../../part-api/check/rule";
import { describe } from "../../../part-api/rendered/objects";
import { isReadable } from "../../../part-api/rendered/processes";
import { policyOf } from "../../../part-api/tier";
import { workloadProblems } from "./workloads";

/** The policy rules predict retention from a release's values. This holds them to what the chart really rendered. */
export function* retentionProblems({ stack, parts }: CheckContext): Iterable<Problem> {
  const { resources } = stack.plan;
  const context = contextFor(policyOf(stack.plan), resources);
  for (const [process, rendered] of parts.flatMap((part) => part.retention?.(stack) ?? [])) {
    if (!isReadable(process)) continue;
    const { owner } = process.pods;
    const release = resources.find(({ urn }) => urn === owner.urn);
    const predicted = release && releaseRetention(release);
    // The plan has reported these already, or the user has exempted them.
    if (predicted && judgeRetention(predicted, context).length > 0) continue;
    for (const { message } of judgeRetention(rendered, context)) {
      const violation = { policy: "stores", level: "mandatory", message: `As rendered, ${message}` } as const;
      yield policyFinding(violation, describe(owner));
    }
  }
}

/** Each store runs, can take writes, and keeps its data for as long as it should. */
export const stores: Check = {
  name: "stores",
  onFiles: "blind",
  *run(context) {
    yield* workloadProblems(context.stack, context.stated.metrics?.enabled !== false);
    yield* partProblems("stores", context);
    yield* retentionProblems(context);
  },
};
