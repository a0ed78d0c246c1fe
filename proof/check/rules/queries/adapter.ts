// Each rule of the Prometheus adapter finds series, and gives a value for the objects that it is asked about.
import { VARIABLE } from "../../../../lib/queries/meaning/context";
import { type Fault, faultOf, lostFromAll } from "../../../../lib/queries/meaning/series";
import { itemsAt, mapAt, read, textAt } from "../../../../lib/tree";
import { formatPath, type Values } from "../../../../lib/values";
import type { ConfigFile } from "../../../part-api/rendered/configs";
import type { Followed, Store } from "./store";

type Follow = (query: string) => Followed;

/** The labels that a rule takes for the names of objects. `resources` limits them to some kinds. */
const labelsOf = (rule: Values, resources = /./): string[] =>
  Object.entries(mapAt(rule, ["resources", "overrides"])).flatMap(([label, target]) =>
    resources.test(textAt(target, ["resource"]) ?? "") ? label : [],
  );

/** The adapter tells the results apart by the label of the objects that it asks about. */
function* answerFaults(query: string, metric: string, labels: string[], follow: Follow): Generator<Fault> {
  const values = new Map([
    ["Series", metric],
    ["LabelMatchers", `${VARIABLE}!="${VARIABLE}"`],
    ["GroupBy", VARIABLE],
  ]);
  const { series, faults } = follow(
    query.replace(/<<-?\s*\.(\w+)\s*-?>>/g, (all, name: string) => values.get(name) ?? all),
  );
  yield* faults;
  const [name = ""] = labels;
  const lost = lostFromAll(series, name);
  if (name && lost && !lost.outside && labels.every((label) => lostFromAll(series, label)))
    yield faultOf(`must give each value the label ${name}`, name, { ...lost, fix: "End it with by (<<.GroupBy>>)." });
}

function* seriesFaults({ series, faults }: Followed, labels: string[]): Generator<Fault> {
  yield* faults;
  for (const name of faults.length > 0 ? [] : labels) {
    const lost = lostFromAll(series, name);
    if (lost) yield faultOf(`has resources.overrides for the label ${name}`, name, lost);
  }
}

export function* adapterFaults({ owner, value }: ConfigFile, store: Store): Generator<[string, Iterable<Fault>]> {
  const follow: Follow = (query) => store.follow(owner, "PromQL", query, "reader");
  for (const list of ["rules", "externalRules"])
    for (const [path, rule] of itemsAt(value, [list])) {
      const found = follow(textAt(rule, ["seriesQuery"]) ?? "");
      yield [`seriesQuery of ${formatPath(path)}`, seriesFaults(found, labelsOf(rule))];
      const named = labelsOf(rule, /^(?!namespaces?$)./);
      const labels = named.length > 0 ? named : ["pod", "service", "node", "namespace", ...labelsOf(rule)];
      const metric = found.series[0]?.metric ?? VARIABLE;
      yield [
        `metricsQuery of ${formatPath(path)}`,
        answerFaults(textAt(rule, ["metricsQuery"]) ?? "", metric, list === "rules" ? labels : [], follow),
      ];
    }
  for (const resource of ["cpu", "memory"])
    for (const field of ["containerQuery", "nodeQuery"]) {
      const query = read(value, ["resourceRules", resource, field]);
      if (query) yield [`${field} of resourceRules.${resource}`, answerFaults(String(query), VARIABLE, [], follow)];
    }
}
