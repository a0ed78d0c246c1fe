import type { z } from "zod";
import { checkOptions } from "../../infra/settings/check";
import { PROJECT, type StackConfig, WITHOUT_LISTS_KEY } from "../../infra/settings/config";
import { external } from "../../infra/settings/schema";
import { InputError } from "../../lib/input-error";
import { parseJson } from "../../lib/tree";
import type { Aside } from "../check/aside";
import { checkPlan, type CheckRequest, type CheckResult } from "../check/stack";
import type { Stated } from "../part-api/check/rule";
import type { Plan } from "../recording/types";
import { tellHost } from "../runner/guest";
import type { PolicyChoice } from "../runner/policy";
import type { PlannedStack } from "./judge";
import { planFound, type RunChoice } from "./plan";
import type { RunnerRequest } from "./project-plan";
import type { FoundStack, StackChoice } from "./stack-location";

function settingOf<Schema extends z.ZodType>({ values }: StackConfig, name: string, schema: Schema): z.output<Schema> {
  const key = `${PROJECT}:${name}`;
  const { data, error } = schema.safeParse(parseJson(values[key] ?? "{}"));
  if (error) throw new InputError(`${key} is not valid: ${error.issues[0]?.message}. See ${name} in the settings.`);
  return data;
}

/** A program that reads none of our settings can still say what exists outside it, and which findings it accepts. */
export const statedIn = (config: StackConfig): Stated => ({
  external: settingOf(config, "external", external),
  check: settingOf(config, "check", checkOptions),
  ownValues: true,
});

export type StackCheckRequest = StackChoice & PolicyChoice & RunChoice & Omit<CheckRequest, "plan" | "stated">;

export interface CheckedStack extends Pick<CheckResult, "findings" | "proof"> {
  plan: Plan;
  objects: number;
  releases: number;
}

export async function checkPlanned(
  found: FoundStack,
  { plan, settings }: PlannedStack,
  request: StackCheckRequest,
  aside?: Aside,
): Promise<CheckedStack> {
  const planWithoutLists = async (): Promise<Plan> => {
    const values = { ...found.values, [WITHOUT_LISTS_KEY]: "true" };
    return (await planFound({ ...found, values }, { ...request, warn: undefined })).plan;
  };
  const known = settings ? { stated: settings, planWithoutLists } : { stated: statedIn(found) };
  const { findings, proof, stack } = await checkPlan({ ...request, plan, ...known }, undefined, aside);
  return { plan, findings, proof, objects: stack.objects.length, releases: stack.releases.length };
}

/** The same in the runner, which has the SDKs loaded already. */
export const checkInRunner = (
  { config, check, ...request }: RunnerRequest & { check: Pick<CheckRequest, "out" | "images" | "context"> },
  planned: PlannedStack,
  aside?: Aside,
): Promise<CheckedStack> =>
  checkPlanned(config, planned, { ...request, ...check, progress: (step) => tellHost({ step }) }, aside);
