// The share of a check that needs only the rendered objects, and so can run on another core: queries and validators.
import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { MessagePort } from "node:worker_threads";
import type { Problem } from "../part-api/check/rule";
import { RenderedStack } from "../part-api/rendered/stack";
import { partChecks } from "../parts";
import { Answers } from "./real/answers";
import { runValidators, type Verdicts } from "./real/validators";
import { queryProblems } from "./rules/queries";

export interface Share {
  queries: Problem[];
  validated: Verdicts;
}

export type Aside = (stack: RenderedStack) => Promise<Share>;

export type Sent = Pick<RenderedStack, "plan" | "releases" | "more">;

export async function judgeShare(stack: RenderedStack, images = false, answers = new Answers()): Promise<Share> {
  const parts = await partChecks();
  const validations = parts.flatMap((part) => [...(part.validations?.(stack) ?? [])]);
  const [validated, queries] = await Promise.all([
    runValidators(validations, images, answers),
    // The validators start first, and run meanwhile.
    nextTurn().then(() => [...queryProblems({ stack, parts })]),
  ]);
  return { queries, validated };
}

/** What bin/check-aside.js runs. Until the stack comes, it does what needs none. */
export async function serveShare(port: MessagePort): Promise<void> {
  const answers = new Answers().askAhead();
  const [[{ plan, releases, more }]] = await Promise.all([once(port, "message") as Promise<[Sent]>, partChecks()]);
  port.postMessage(await judgeShare(new RenderedStack(plan, releases, more), false, answers));
}
