import { allBlocks, type Block } from "../../../../lib/queries/alloy";
import { type Step, stepOf } from "../../../../lib/queries/meaning/relabeling";

const STAGES = { discovery: "targets", prometheus: "series", loki: "lines" } as const;

export interface AlloyChain {
  stage: (typeof STAGES)[keyof typeof STAGES] | "anything";
  steps: Step[];
  roles?: string[];
  hasNodes?: boolean;
  given?: string[];
}

/** The rules of each relabel component in Alloy's configuration, where all of their values are written out. */
export function alloyChains(components: Block[]): AlloyChain[] {
  const all = allBlocks(components);
  const code = all.flatMap(({ written }) => [...written].flat()).join(" ");
  return all.flatMap(({ name, label, written, blocks }) => {
    if (!name.endsWith(".relabel") || blocks.some(({ values }) => Object.values(values).includes(undefined))) return [];
    // Another component may apply the rules to what it alone sees, or pass on what it has discovered.
    const isLent =
      code.includes(`${name}.${label}.rules`) ||
      (name === "loki.relabel" && code.includes("preserve_discovered_labels"));
    const source = all.find(
      (one) => written.get("targets") === `discovery.kubernetes.${one.label}.targets` && one.values.role,
    );
    return {
      stage: (!isLent && STAGES[name.split(".")[0] as keyof typeof STAGES]) || "anything",
      steps: blocks.map(({ values }, index) => stepOf(values, `rule ${index + 1} of ${name} "${label}"`)),
      roles: source && [String(source.values.role)],
      hasNodes: source?.blocks.some((one) => one.name === "attach_metadata"),
      given: written.get("targets")?.startsWith("discovery.kubernetes.") ? [] : undefined,
    };
  });
}
