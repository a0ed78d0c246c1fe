import { program } from "../../infra/program";
import { DEFAULT_USAGE } from "../../infra/settings/cost";
import { currentSettings } from "../../infra/settings/load";
import { policyConfig } from "../../policy/config";
import { evaluateResources } from "../../policy/evaluate";
import { estimateCost, noCost } from "../cost/estimate";
import { readStackFile } from "../files/stack-file";
import { findStackFile } from "../files/stack-location";
import { record } from "./record";
import type { Plan } from "./types";

export interface StackChoice {
  stack: string;
  /** Read in place of the stack's own file. */
  config?: string;
}

/** Plans a stack by running the same program as `pulumi up`. */
export async function planStack(
  { stack, config = findStackFile(stack) }: StackChoice,
  warn = (warning: string): unknown => console.warn(`warning: ${warning}`),
): Promise<Plan> {
  let usage = DEFAULT_USAGE.small;
  let given: string[] = [];
  const { resources, outputs } = await record(stack, readStackFile(config), () => {
    const settings = currentSettings(config, warn);
    usage = { ...DEFAULT_USAGE[settings.size], ...settings.cost };
    given = Object.keys(settings.existing ?? {}).sort();
    return program(settings);
  });
  const violations = evaluateResources(resources, policyConfig(stack));
  const cost = outputs.context === undefined ? estimateCost(resources, String(outputs.region), usage) : noCost();
  cost.notes.push(...given.map((what) => `Not included: existing.${what}, which this stack does not make.`));
  return { stack, resources, outputs, violations, cost };
}
