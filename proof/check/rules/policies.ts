import { excepted } from "../../../policy/evaluate";
import { policyFinding, violationsOf } from "../../part-api/check/findings";
import type { Check } from "../../part-api/check/rule";
import { describe } from "../../part-api/rendered/objects";
import { policyOf } from "../../part-api/tier";

/** The plan's own violations, and the per-object rules on the charts' objects, which a policy pack never sees. */
export const policies: Check = {
  name: "policy",
  onFiles: "done",
  *run({ stack: { plan, objects } }) {
    const config = policyOf(plan);
    for (const violation of plan.violations)
      yield policyFinding(violation, violation.message.split(/[:,] /)[0] ?? violation.urn);
    for (const object of objects.filter(({ release }) => release !== undefined))
      for (const violation of violationsOf(object, plan, config))
        // The plan has found the same in the release's values, and names the value.
        if (!plan.violations.some(({ urn, policy }) => urn === object.urn && policy === violation.policy))
          yield policyFinding(excepted({ ...violation, urn: object.urn }, config), describe(object));
  },
};
