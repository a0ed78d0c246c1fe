// The share of a check that needs only the rendered objects, and so can run on another core: queries and validators.
import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { MessagePort } from "node:worker_threads";
import { type Check, type Problem, validationsOf } from "../part-api/check/rule";
import { RenderedStack } from "../part-api/rendered/stack";
import { partChecks } from "../parts";
import { Answers } from "./real/answers";
import { runValidators, type Verdicts } from "./real/validators";
import { queries as queriesCheck, queryProblems } from "./rules/queries";

export interface Share {
  queries: Problem[];
  validated: Verdicts;
}

export type Aside = (stack: RenderedStack) => Promise<Share>;

export type Sent = Pick<RenderedStack, "plan" | "releases" | "more">;

export async function judgeShare(stack: RenderedStack, images = false, answers = new Answers()): Promise<Share> {
  const context = { stack, parts: await partChecks() };
  const [validated, queries] = await Promise.all([
    runValidators(validationsOf(context), images, answers),
    // The validators start first, and run meanwhile.
    nextTurn().then(() => [...queryProblems(context)]),
  ]);
  return { queries, validated };
}

/** The same checks, of which that of the queries only waits for the share. */
export const awaitingShare = (checks: Check[], shareOf: Aside): Check[] =>
  checks.map((check) =>
    check === queriesCheck ? { ...check, run: async ({ stack }) => (await shareOf(stack)).queries } : check,
  );

/** What bin/check-aside.js runs. Until the stack comes, it does what needs none. */
export async function serveShare(port: MessagePort, prepare: () => void): Promise<void> {
  const sent = once(port, "message") as Promise<[Sent]>;
  const answers = new Answers().askAhead();
  await partChecks();
  prepare();
  const [{ plan, releases, more }] = await sent;
  port.postMessage(await judgeShare(new RenderedStack(plan, releases, more), false, answers));
}
