import { invalidQuery, problemIn } from "../../part-api/check/languages";
import { error, type PartChecks, type Problem } from "../../part-api/check/rule";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { grafanaQueries } from "./queries";
import { grafanaReadings, grafanaServerProblems, sidecarPermissions } from "./server";
import { templatedProblem } from "./variables";

function* grafanaProblems(stack: RenderedStack): Generator<Problem> {
  const { queries, unreadable } = grafanaQueries(stack);
  for (const { owner, key } of unreadable)
    yield error(owner, `The dashboard ${key} is not a JSON object, so Grafana skips it.`, "Correct its JSON.");
  for (const { file, place, language, text, variables, isAlert } of queries) {
    const cause =
      isAlert && !text.includes("$")
        ? problemIn(language, text, "metric")
        : templatedProblem(language, text, variables);
    if (cause) yield invalidQuery(file.owner, `The query of ${place} in ${file.key}`, language, text, cause);
  }
}

export const checks: PartChecks = {
  configs: grafanaServerProblems,
  queries: grafanaProblems,
  readings: grafanaReadings,
  permissions: sidecarPermissions,
};
