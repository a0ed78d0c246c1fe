// While a program is planned on one core, the other reads the queries and patterns that nearly every stack has. Each
// parser remembers its results by the text, so a stack that has other ones is judged as it would be without this.
import { ruleGroupSpecs } from "../../components/contracts/alerts";
import { attributeMasks, lineMasks } from "../../components/observability/collectors/masks/processors";
import { shippedRules } from "../../components/observability/gather";
import { PARTS } from "../../components/observability/parts";
import { ownFile } from "../../lib/package";
import { queryProblems } from "../check/rules/queries";
import { stackOfObjects } from "../manifests/together";
import { fieldsOf } from "../part-api/check/fields";
import { stackObject } from "../part-api/rendered/objects";
import { ottlMismatches } from "../parts/collectors/ottl";

export function rehearse(): void {
  const groups = ruleGroupSpecs(Object.values(shippedRules(PARTS.filter((part) => !("isOptIn" in part)))).flat());
  const stack = stackOfObjects([stackObject({ kind: "PrometheusRule", spec: { groups } }, { urn: "" })]);
  Array.from(queryProblems({ stack, parts: [] }));
  const masks = [lineMasks, attributeMasks].map((masksOf) => masksOf({ mask: [], maskDefaults: true }));
  Array.from(ottlMismatches(fieldsOf(ownFile("proof/parts/collectors")), masks, []));
}
