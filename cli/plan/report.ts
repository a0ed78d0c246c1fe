import { formatPath, leaves } from "../../components/support/values";
import { costBlocks } from "../cost/report";
import type { Block } from "../report";
import { resourceCount, resourceTree } from "./tree";
import type { Plan, Violation } from "./types";

/** The policy results, mandatory violations first. */
export function violationBlocks(violations: Violation[]): Block[] {
  if (violations.length === 0) return [{ heading: "Policies" }, { paragraph: "No violations." }];
  const mandatory = violations.filter(({ level }) => level === "mandatory");
  const advisory = violations.filter(({ level }) => level === "advisory");
  return [
    { heading: `Policy violations: ${mandatory.length} mandatory, ${advisory.length} advisory` },
    { items: [...mandatory, ...advisory].map(({ level, policy, message }) => `${level} (${policy}) ${message}`) },
  ];
}

export function planBlocks({ stack, resources, outputs, violations, cost }: Plan): Block[] {
  const place =
    outputs.context === undefined ? `in ${String(outputs.region)}` : `on context ${String(outputs.context)}`;
  return [
    { heading: `Stack ${stack} ${place}: ${resourceCount(resources)} resources` },
    { lines: resourceTree(resources) },
    { heading: "Outputs" },
    {
      columns: ["Output", "Value"],
      rows: [...leaves(outputs)].map(([path, value]) => [formatPath(path), String(value)]),
    },
    ...costBlocks(cost),
    ...violationBlocks(violations),
    {
      paragraph:
        "Nothing was deployed. Ids, zones and name suffixes are placeholders. --format json lists every input.",
    },
  ];
}
