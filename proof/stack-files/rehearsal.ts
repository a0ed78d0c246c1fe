// While a program is planned on one core, the other reads the rules that nearly every stack has. The parser
// remembers its results by the text, so a stack that has other ones is judged as it would be without this.
import { ruleGroupSpecs } from "../../components/contracts/alerts";
import { shippedRules } from "../../components/observability/gather";
import { PARTS } from "../../components/observability/parts";
import { queryProblems } from "../check/rules/queries";
import { stackOfObjects } from "../manifests/together";
import { stackObject } from "../part-api/rendered/objects";

export function rehearse(): void {
  const groups = ruleGroupSpecs(Object.values(shippedRules(PARTS.filter((part) => !("isOptIn" in part)))).flat());
  const stack = stackOfObjects([stackObject({ kind: "PrometheusRule", spec: { groups } }, { urn: "" })]);
  Array.from(queryProblems({ stack, parts: [] }));
}
