import { mapLeaves } from "../../../../lib/tree";
import { mergeValues, type Path, type Values } from "../../../../lib/values";
import type { Probe } from "./probe";

/** An action that reads a field which Helm does not have, and so was meant for some other program. */
const FOREIGN = /\{\{-?\s*\.(?!(?:Values|Release|Chart|Capabilities|Template|Files|Subcharts)\b)\w[^{}]*\}\}/g;

/** The actions in an override that the chart's `tpl` turns into nothing, found by putting a mark on each side. */
export async function erasedActions(override: Values, values: Values, probe: Probe): Promise<[Path, string][]> {
  const actions: [Path, string][] = [];
  const mark = (value: unknown, path: Path): unknown => {
    if (typeof value !== "string") return value;
    return value.replace(FOREIGN, (action) => `zopen${actions.push([path, action]) - 1}z${action}zshut`);
  };
  const marked = mapLeaves(override, mark) as Values;
  if (actions.length === 0) return [];
  const text = await probe.textWith(mergeValues(values, marked));
  const erased = actions.filter((_, index) => text.includes(`zopen${index}zzshut`));
  return [...new Map(erased.map((action) => [action[0].join("\n"), action])).values()];
}
