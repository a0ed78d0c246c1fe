import { formatPath, leaves } from "../../lib/values";
import { costBlocks } from "./cost";
import type { Block } from "./format";
import { capacityLines, limitsLine } from "./limits";
import { resourceCount, resourceTree } from "./tree";
import type { Plan } from "../../proof/plan/types";

/** The policy results, mandatory violations first. */
function violationBlocks(plan: Plan): Block[] {
  const { violations } = plan;
  const limits = limitsLine(plan);
  if (violations.length === 0) return [{ heading: "Policies" }, { paragraph: ["No violations.", ...limits].join(" ") }];
  const mandatory = violations.filter(({ level }) => level === "mandatory");
  const advisory = violations.filter(({ level }) => level === "advisory");
  return [
    { heading: `Policy violations: ${mandatory.length} mandatory, ${advisory.length} advisory` },
    { items: [...mandatory, ...advisory].map(({ level, policy, message }) => `${level} (${policy}) ${message}`) },
    ...limits.map((paragraph) => ({ paragraph })),
  ];
}

export function planBlocks(plan: Plan): Block[] {
  const { stack, resources, outputs, cost } = plan;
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
    ...capacityLines(plan).map((paragraph) => ({ paragraph })),
    ...violationBlocks(plan),
    {
      paragraph:
        "Nothing was deployed. Ids, zones and name suffixes are placeholders. --format json lists every input.",
    },
  ];
}
