import { itemsAt, mapsIn, textAt } from "../../../../policy/data";
import type { ConfigFile } from "../../model/configs";
import type { Problem } from "../../rule";
import { invalidQuery, problemIn } from "./languages";

const FIELDS = new Map([
  ["Series", "series"],
  ["LabelMatchers", 'label="value"'],
  ["GroupBy", "label"],
]);

/** The queries in the Prometheus adapter's configuration. */
export function* adapterProblems(file: ConfigFile): Generator<Problem> {
  if (!/\b(series|metrics|container|node)Query:/.test(file.text)) return;
  const rules = [
    ...["rules", "externalRules"].flatMap((key) => itemsAt(file.value, [key])),
    ...[...mapsIn(file.value)].filter(([path]) => path[0] === "resourceRules"),
  ];
  for (const [path, rule] of rules) {
    for (const field of ["seriesQuery", "metricsQuery", "containerQuery", "nodeQuery"]) {
      const text = textAt(rule, [field]);
      if (text === undefined) continue;
      const filled = text.replace(/<<-?\s*\.(\w+)\s*-?>>/g, (action, name: string) => FIELDS.get(name) ?? action);
      const unknown = /<<-?\s*\.(?!LabelValuesByName\b|GroupBySlice\b)(\w+)\s*-?>>/.exec(filled)?.[0];
      // What a loop or a function in the template gives is not known here.
      if (!unknown && /<<.*>>/s.test(filled)) continue;
      const cause = unknown ? `the adapter has no ${unknown}` : problemIn("PromQL", filled);
      if (cause) yield invalidQuery(file.owner, `The adapter's ${field} of ${path.join(".")}`, "PromQL", text, cause);
    }
  }
}
