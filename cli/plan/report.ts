import { formatPath, leaves } from "../../components/support/values";
import type { Block } from "../report";
import { resourceCount, resourceTree } from "./tree";
import type { Plan } from "./types";

export function planBlocks({ stack, resources, outputs }: Plan): Block[] {
  return [
    { heading: `Stack ${stack} in ${String(outputs.region)}: ${resourceCount(resources)} resources` },
    { lines: resourceTree(resources) },
    { heading: "Outputs" },
    {
      columns: ["Output", "Value"],
      rows: [...leaves(outputs)].map(([path, value]) => [formatPath(path), String(value)]),
    },
    {
      paragraph:
        "Nothing was deployed. Ids, zones and name suffixes are placeholders. --format json lists every input.",
    },
  ];
}
