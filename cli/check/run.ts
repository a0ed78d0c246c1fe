import { loadSettings } from "../../infra/settings/load";
import { readStackFile } from "../files/stack-file";
import { findStackFile } from "../files/stack-location";
import { type ChartSource, findHelm, locateCharts } from "../helm/locate";
import { releasesOf } from "../helm/releases";
import { Renderer } from "../helm/renderer";
import { planStack, type StackChoice } from "../plan/plan";
import type { Plan } from "../plan/types";
import type { Finding } from "./findings";
import type { RenderedStack } from "./model/stack";
import { writeRendered } from "./out";
import { CHECKS } from "./rules";
import { checkStack } from "./stack";

export interface CheckRequest extends StackChoice {
  charts: ChartSource;
  /** Where to write the rendered objects. */
  out?: string;
}

export interface CheckResult {
  plan: Plan;
  stack: RenderedStack;
  findings: Finding[];
}

/** `check --stack`, from the stack file to the findings. */
export async function runCheck(
  { stack, config = findStackFile(stack), charts, out }: CheckRequest,
  progress: (step: string) => void,
): Promise<CheckResult> {
  const stated = loadSettings(readStackFile(config), stack, config);
  const helm = findHelm();
  const plan = await planStack({ stack, config });
  const renderer = new Renderer(helm, await locateCharts(helm, releasesOf(plan.resources), charts, progress));
  const result = await checkStack({ plan, stated, renderer, checks: CHECKS, progress });
  if (out !== undefined) writeRendered(out, result.stack);
  return { plan, ...result };
}
