// While a program is planned on one core, the other reads the rules that nearly every stack has. The parser
// remembers its results by the text, so a stack that has other ones is judged as it would be without this.
import { readFileSync } from "node:fs";
import { ruleGroupSpecs } from "../../components/contracts/alerts";
import { shippedRules } from "../../components/observability/gather";
import { PARTS } from "../../components/observability/parts";
import { ownFile } from "../../lib/package";
import { queryProblems } from "../check/rules/queries";
import { stackOfObjects } from "../manifests/together";
import { parsedIn } from "../part-api/check/languages";
import { stackObject } from "../part-api/rendered/objects";

/** The expressions of kube-prometheus-stack's rules, as `npm run generate` writes them. */
export const CHART_QUERIES_FILE = "proof/stack-files/chart-queries.json";

export function rehearse(): void {
  const ofChart = JSON.parse(readFileSync(ownFile(CHART_QUERIES_FILE), "utf8")) as string[];
  for (const text of ofChart) parsedIn("PromQL", text);
  const groups = ruleGroupSpecs(Object.values(shippedRules(PARTS.filter((part) => !("isOptIn" in part)))).flat());
  const stack = stackOfObjects([stackObject({ kind: "PrometheusRule", spec: { groups } }, { urn: "" })]);
  Array.from(queryProblems({ stack, parts: [] }));
}
