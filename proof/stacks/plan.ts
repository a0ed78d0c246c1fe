import { program } from "../../infra/program";
import { currentSettings, PROJECT } from "../../infra/settings/load";
import type { Settings } from "../../infra/settings/resolve";
import { estimateCost, noCost } from "../cost/estimate";
import { defaultUsage } from "../kit/cost/usage";
import { record } from "../plan/record";
import type { Plan } from "../plan/types";
import { judged } from "../program/plan";
import type { PolicyChoice } from "../program/policy";
import { foreignProject } from "../program/project";
import { readStackFile } from "./stack-file";
import { findStackFile, type StackChoice } from "./stack-location";

/** Plans a stack by running the same program as `pulumi up`. `warnOfSettings` hears of valid but doubtful settings. */
export async function planStack(
  choice: StackChoice & PolicyChoice,
  warnOfSettings = choice.warn,
  edit = (settings: Settings): Settings => settings,
): Promise<Plan> {
  const project = foreignProject(choice.folder);
  if (project) return (await import("./foreign.js")).planForeign(project, { ...choice, warn: warnOfSettings });
  const { stack } = choice;
  const file = findStackFile(choice);
  let settings: Settings | undefined;
  const recording = await record(
    stack,
    readStackFile(file, choice.warn),
    () => {
      settings = currentSettings(file, (warning) => warnOfSettings?.(warning));
      return program(edit(settings));
    },
    PROJECT,
  );
  const { resources, outputs } = recording;
  const usage = { ...defaultUsage(settings?.size), ...settings?.cost };
  const cost = settings?.local ? noCost() : estimateCost(resources, String(outputs.region), usage);
  const given = Object.keys(settings?.existing ?? {}).sort();
  cost.notes.push(...given.map((what) => `Not included: existing.${what}, which this stack does not make.`));
  return judged({ ...choice, tier: settings?.tier, usage, warn: warnOfSettings }, recording, cost);
}
