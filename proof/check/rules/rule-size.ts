import { dump } from "js-yaml";
import { MOST_RULE_BYTES } from "../../../components/support/prometheus-rule";
import { figure } from "../../../lib/wording";
import { error, type Problem, warning } from "../../part-api/check/rule";
import type { StackObject } from "../../part-api/rendered/objects";

/** The operator also folds long lines, which adds to their length. */
const NEAR = 0.9;

/** A PrometheusRule that the operator refuses for its size, or soon will. */
export function* ruleSizeProblems(owner: StackObject): Generator<Problem> {
  const { spec = {} } = owner.body;
  // Writing YAML is slow, and nearly every object is small.
  if (JSON.stringify(spec).length < MOST_RULE_BYTES / 4) return;
  const bytes = Buffer.byteLength(dump(spec, { lineWidth: -1, noArrayIndent: true, noRefs: true, skipInvalid: true }));
  if (bytes <= NEAR * MOST_RULE_BYTES) return;
  yield (bytes > MOST_RULE_BYTES ? error : warning)(
    owner,
    `Its rules are at least ${figure(bytes)} bytes of YAML. Above ${figure(MOST_RULE_BYTES)} the operator loads none of them.`,
    "Share them among several PrometheusRules.",
  );
}
