import { loadSettings } from "../../infra/settings/load";
import { withoutLists } from "../check/lists";
import { checkPlan, type CheckRequest, type CheckResult } from "../check/stack";
import { findHelm } from "../helm/locate";
import type { Plan } from "../plan/types";
import type { PolicyChoice } from "../program/policy";
import { planForeign, statedIn } from "./foreign";
import { planStack } from "./plan";
import { foreignProject } from "../program/project";
import { readStackFile } from "./stack-file";
import { findStackFile, type StackChoice } from "./stack-location";

/** `check --stack`, from the stack file to the findings. */
export async function checkStackFile(
  request: StackChoice & PolicyChoice & Omit<CheckRequest, "plan" | "stated">,
): Promise<CheckResult> {
  const project = foreignProject(request.folder);
  if (project) {
    const [stated, helm] = [statedIn(project, request), findHelm()];
    return checkPlan({ ...request, stated, plan: await planForeign(project, request) }, helm);
  }
  const config = findStackFile(request);
  const stated = loadSettings(readStackFile(config, request.warn), request.stack, config);
  // Before the plan, so that a missing Helm is reported at once.
  const helm = findHelm();
  const planWithoutLists = (): Promise<Plan> =>
    planStack({ stack: request.stack, folder: request.folder, config }, undefined, (settings) => ({
      ...settings,
      helmValues: withoutLists(settings.helmValues ?? {}),
    }));
  return checkPlan({ ...request, stated, planWithoutLists, plan: await planStack({ ...request, config }) }, helm);
}
