import { itemsAt, mapAt, mapsAt, read, textAt } from "../../../../lib/tree";
import { problemIn } from "../../../part-api/check/languages";
import { error, type Problem } from "../../../part-api/check/rule";
import { type ConfigFile, looksLikeRules, rulesIn } from "../../../part-api/rendered/configs";
import { containersOf } from "../../../part-api/rendered/pods";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { ruleGroupProblems } from "./rule-groups";

/** The labels by which sidecars in Loki's pods collect rules. */
function sidecarLabels(stack: RenderedStack): Set<string> {
  const variables = stack
    .processes("loki")
    .flatMap(({ pods }) => containersOf(pods))
    .flatMap((container) => itemsAt(container, ["env"]));
  return new Set(["loki_rule", ...variables.flatMap(([, { name, value }]) => (name === "LABEL" ? String(value) : []))]);
}

/** The files that Loki's ruler is given. */
export function lokiRuleFiles(stack: RenderedStack): ConfigFile[] {
  const labels = sidecarLabels(stack);
  const inLoki = new Set(stack.processes("loki").flatMap(({ files }) => [...files.values()]));
  return stack.files.filter((file) => {
    const own = Object.keys(mapAt(file.owner.body, ["metadata", "labels"]));
    return own.some((label) => labels.has(label)) || (inLoki.has(file) && looksLikeRules(file));
  });
}

/** Rule files in ConfigMaps and Secrets: Loki's, and those that nothing will read. */
export function* ruleFileProblems(stack: RenderedStack): Generator<Problem> {
  const labels = sidecarLabels(stack);
  const ofLoki = new Set(lokiRuleFiles(stack));
  let mounted: Set<ConfigFile> | undefined;
  for (const file of stack.files) {
    const { owner, key } = file;
    if (ofLoki.has(file)) {
      if (file.error) yield error(owner, `The rule file ${key} is not YAML: ${file.error}.`, "Correct its syntax.");
      else if (file.text.trim() && !Array.isArray(read(file.value, ["groups"])))
        yield error(owner, `The rule file ${key} has no list of groups.`, "Put its rules under groups.");
      else yield* ruleGroupProblems(owner, file.value, "LogQL");
      continue;
    }
    if (owner.kind !== "ConfigMap" || !looksLikeRules(file)) continue;
    const expressions = rulesIn(file.value).flatMap((rule) => textAt(rule, ["expr"]) ?? []);
    if (expressions.length === 0) continue;
    mounted ??= new Set(
      stack.pods.flatMap((pods) => [
        ...stack.mountedBy(pods),
        ...mapsAt(pods.spec, ["volumes"]).flatMap((volume) =>
          stack.filesOf("ConfigMap", pods.namespace, textAt(volume, ["configMap", "name"]) ?? ""),
        ),
      ]),
    );
    if (mounted.has(file)) continue;
    const prometheus = expressions.every((text) => problemIn("PromQL", text) === undefined);
    // Without a Loki here, its rules may be for one that the user runs.
    if (!prometheus && stack.processes("loki").length === 0) continue;
    yield error(
      owner,
      `${key} holds rules that nothing loads: no pod mounts it and no sidecar collects it.`,
      prometheus
        ? "Put the groups in a PrometheusRule, such as with additionalPrometheusRulesMap."
        : `Label it ${[...labels].at(-1)} if they are for Loki, or else put them in a PrometheusRule.`,
    );
  }
}
