import type { RuleGroup } from "../../contracts/alerts";
import { withoutPending } from "../../support/outputs";
import { MOST_RULE_BYTES } from "../../support/prometheus-rule";

/** The other half is for YAML's indentation, the runbooks' links, and text that comes as Outputs. */
const BUDGET_BYTES = MOST_RULE_BYTES / 2;

/** A subject's groups, in as few objects as the operator's limit allows. A group that is cut keeps its name in each. */
export function inObjects(groups: RuleGroup[]): RuleGroup[][] {
  let object: RuleGroup[] = [];
  const objects = [object];
  let bytes = 0;
  for (const group of groups) {
    let rules: RuleGroup["rules"] = [];
    object.push({ ...group, rules });
    for (const rule of group.rules) {
      const size = Buffer.byteLength(JSON.stringify(withoutPending(rule)));
      if (bytes > 0 && bytes + size > BUDGET_BYTES) {
        rules = [];
        object = [{ ...group, rules }];
        objects.push(object);
        bytes = 0;
      }
      rules.push(rule);
      bytes += size;
    }
  }
  return objects;
}
