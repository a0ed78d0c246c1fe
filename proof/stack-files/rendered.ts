// A stack's rendered objects, for the commands that judge something else by them.
import { InputError } from "../../lib/input-error";
import { renderStack } from "../check/stack";
import { type ChartSource, findHelm, locateCharts } from "../helm/locate";
import { releasesOf } from "../helm/releases";
import { Renderer } from "../helm/renderer";
import { RenderedStack } from "../part-api/rendered/stack";
import { maskerOf } from "../recording/masking";
import type { Plan } from "../recording/types";

/** A program with no release needs no Helm. */
export async function renderedStackOf(
  plan: Plan,
  charts: ChartSource = {},
  progress?: (step: string) => void,
): Promise<RenderedStack> {
  const releases = releasesOf(plan.resources);
  if (releases.length === 0) return new RenderedStack(plan, []);
  const helm = findHelm();
  const renderer = new Renderer(helm, await locateCharts(helm, releases, charts, progress));
  const { stack, findings } = await renderStack({ plan, renderer, progress });
  const [refusal] = maskerOf(plan)(findings);
  if (refusal) throw new InputError(`${refusal.message} ${refusal.fix}`);
  return stack;
}
