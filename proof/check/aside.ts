// The share of a check that needs only the rendered objects, and so can run on another core.
import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { MessagePort } from "node:worker_threads";
import { type Check, partProblems, type Problem } from "../part-api/check/rule";
import { RenderedStack } from "../part-api/rendered/stack";
import { partChecks } from "../parts";
import { Answers } from "./real/answers";
import { runValidators, type Verdicts } from "./real/validators";
import { queryProblems } from "./rules/queries";

export interface Share {
  /** By the name of each check in the share. */
  problems: Record<(typeof SHARED)[number], Problem[]>;
  validated: Verdicts;
}

/** About half of the work, beside the validators. */
const SHARED = ["configs", "queries"] as const;

export type Aside = (stack: RenderedStack) => Promise<Share>;

export type Sent = Pick<RenderedStack, "plan" | "releases" | "more">;

export async function judgeShare(stack: RenderedStack, images = false, answers = new Answers()): Promise<Share> {
  const context = { stack, parts: await partChecks() };
  const validations = context.parts.flatMap((part) => [...(part.validations?.(stack) ?? [])]);
  const [validated, problems] = await Promise.all([
    runValidators(validations, images, answers),
    // The validators start first, and run meanwhile.
    nextTurn().then(() => ({ configs: partProblems("configs", context), queries: [...queryProblems(context)] })),
  ]);
  return { problems, validated };
}

/** The same checks, of which those in the share only wait for it. */
export const awaitingShare = (checks: Check[], shareOf: Aside): Check[] =>
  checks.map((check) => {
    const name = SHARED.find((one) => one === check.name);
    return name ? { name, run: async ({ stack }) => (await shareOf(stack)).problems[name] } : check;
  });

/** What bin/check-aside.js runs. Until the stack comes, it does what needs none. */
export async function serveShare(port: MessagePort, prepare: () => void): Promise<void> {
  const sent = once(port, "message") as Promise<[Sent]>;
  const answers = new Answers().askAhead();
  await partChecks();
  prepare();
  const [{ plan, releases, more }] = await sent;
  port.postMessage(await judgeShare(new RenderedStack(plan, releases, more), false, answers));
}
