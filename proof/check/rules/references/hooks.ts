import { textAt } from "../../../../lib/tree";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { Use } from "./uses";

const noted = ({ body }: StackObject, name: string): string[] =>
  textAt(body, ["metadata", "annotations", `helm.sh/${name}`])?.match(/[^,\s]+/g) ?? [];

const weightOf = (object: StackObject): number => Number(noted(object, "hook-weight")[0]) || 0;

const STEPS = ["pre-install", "release", "post-install"];

/** The steps of a first install in which Helm makes an object. */
const stepsOf = (object: StackObject): number[] =>
  STEPS.flatMap((name, step) => ((object.hook ? noted(object, "hook") : ["release"]).includes(name) ? step : []));

/** Why an object is not there in a step, and the fix. Hooks of equal weight are taken to be in order. */
function whyMissing(object: StackObject, user: StackObject, step: number): [string, string] | undefined {
  const steps = stepsOf(object);
  const lighter = `a helm.sh/hook-weight below ${weightOf(user)}`;
  if (steps.some((earlier) => earlier < step) && !noted(object, "hook-delete-policy").includes("hook-succeeded"))
    return undefined;
  if (steps.includes(step))
    return weightOf(object) > weightOf(user) ? ["makes later, by its hook-weight", `Give that ${lighter}.`] : undefined;
  if (steps.some((earlier) => earlier < step))
    return ["has deleted by then", "Remove hook-succeeded from the helm.sh/hook-delete-policy of that."];
  return user.hook
    ? [
        `has not yet made when this ${STEPS[step]} hook runs`,
        `Make that a ${STEPS[step]} hook too, with ${lighter}, or run this one later.`,
      ]
    : ["has not yet made when it waits for these pods", "Remove helm.sh/hook from that, or add pre-install to it."];
}

/** What a release's pods use is there when Helm starts them. A release may hold it twice, as a hook and for good. */
export function* hookProblems({ by, kind, name }: Use, copies: StackObject[]): Generator<Problem> {
  if (by.kind.endsWith("Binding") || copies.some(({ release }) => release !== by.release)) return;
  for (const step of stepsOf(by)) {
    const [reason, ...others] = copies.map((object) => whyMissing(object, by, step));
    if (reason && others.every(Boolean))
      return yield warning(by, `On a first install it needs the ${kind} ${name}, which Helm ${reason[0]}.`, reason[1]);
  }
}
