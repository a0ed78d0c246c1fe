import { logqlProblem } from "../../support/queries/logql";
import { INDEX_LABELS } from "./limits";
import { matchersOf, selectorsIn } from "./selectors";

function unindexed(query: string): string | undefined {
  const label = selectorsIn(query)
    .flatMap(matchersOf)
    .find((matcher) => !INDEX_LABELS.includes(matcher.label))?.label;
  return label && `selects streams by ${label}, which is not an index label. Select by ${INDEX_LABELS.join(", ")}`;
}

/** What is wrong with the selector of a retention rule. */
export function selectorProblem(selector: string): string | undefined {
  const advice = 'Write one such as {namespace="audit"}.';
  const fault = logqlProblem(selector);
  if (fault) return `is not a stream selector: ${fault}. ${advice}`;
  if (selectorsIn(selector)[0] !== selector.trim())
    return `is more than a stream selector, and retention cannot look into lines. ${advice}`;
  const label = unindexed(selector);
  return label && `${label}.`;
}

/** What is wrong with the query of an alert or a recording rule. */
export function ruleQueryProblem(query: string): string | undefined {
  const fault = logqlProblem(query, "metric");
  if (fault) return `is not a LogQL metric query: ${fault}. Write one such as sum(rate({app="api"} [5m])).`;
  const label = unindexed(query);
  return label && `${label}, and filter on the rest after the braces, as in {app="api"} | level="error".`;
}

const ACTION = /\{\{((?:"(?:\\.|[^"\\])*"|`[^`]*`|[^"`])*?)\}\}/g;

/** The common slips in an alert's template. Loki refuses the whole rule file for one of them. */
export function templateProblem(text: string): string | undefined {
  if (text.replace(ACTION, "").includes("{{")) return "has a {{ that is never closed. Add the }}.";
  const code = [...text.matchAll(ACTION)].map(([, action = ""]) => action.replace(/"(?:\\.|[^"\\])*"|`[^`]*`/g, ""));
  const declared = code.flatMap((action) => /(\$\w+)(?:\s*,\s*(\$\w+))?\s*:=/.exec(action)?.slice(1) ?? []);
  const known = ["$labels", "$value", "$externalLabels", ...declared];
  const unknown = code.flatMap((action) => action.match(/\$\w+/g) ?? []).find((name) => !known.includes(name));
  if (unknown) return `uses ${unknown}, which is not defined. Use $labels.NAME or $value.`;
  const count = (keyword: RegExp): number => code.filter((action) => keyword.test(action)).length;
  return count(/^-?\s*(if|range|with|define|block)\b/) === count(/^-?\s*end\b/)
    ? undefined
    : "does not have one {{ end }} for each if, range and with. Add or remove one.";
}
