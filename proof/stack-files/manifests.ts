import { InputError } from "../../lib/input-error";
import { type CheckedManifests, checkTogether, type ManifestChoice } from "../manifests/together";
import type { Plan } from "../recording/types";
import { statedIn } from "./check-planned";
import { planFound, type RunChoice } from "./plan";
import { renderedStackOf } from "./rendered";
import { findStack, type StackChoice } from "./stack-location";

/** `check --manifests --stack`. It pulls no chart, and so takes the outline where Helm or a chart is missing. */
export async function checkBesideStack(
  paths: string[],
  choice: StackChoice & RunChoice & ManifestChoice,
): Promise<CheckedManifests & { plan: Plan }> {
  const found = findStack(choice);
  const { plan, settings } = await planFound(found, choice);
  const rendered = await renderedStackOf(plan, { offline: true }).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    choice.note?.(
      `The stack could not be rendered. Run check --stack ${plan.stack} to pull its charts, or to see why.`,
    );
  });
  const neighbours = settings && rendered ? rendered.objects : undefined;
  return {
    ...(await checkTogether(paths, plan, { ...choice, stated: settings ?? statedIn(found), neighbours })),
    plan,
  };
}
