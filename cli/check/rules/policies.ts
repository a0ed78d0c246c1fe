import { policyConfig } from "../../../policy/config";
import { evaluateObject, fargateSelectorsOf } from "../../../policy/evaluate";
import { mapAt } from "../../../policy/data";
import { policyFinding } from "../findings";
import { describe } from "../model/objects";
import type { Check } from "../rule";

/** The plan's own violations, and the per-object rules on the charts' objects, which a policy pack never sees. */
export const policies: Check = {
  name: "policy",
  *run({ stack: { plan, objects } }) {
    const config = policyConfig(plan.stack);
    const fargateSelectors = fargateSelectorsOf(plan.resources);
    for (const violation of plan.violations)
      yield policyFinding(violation, violation.message.split(/[:,] /)[0] ?? violation.urn);
    for (const object of objects) {
      const { body, namespace, release } = object;
      if (release === undefined) continue;
      const placed = { ...body, metadata: { ...mapAt(body, ["metadata"]), ...(namespace && { namespace }) } };
      for (const violation of evaluateObject(placed, config, {
        resources: plan.resources,
        fargateSelectors,
        release,
      })) {
        yield policyFinding(violation, describe(object));
      }
    }
  },
};
