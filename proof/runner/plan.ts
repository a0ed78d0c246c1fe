import { type Tier, TIER_KEY } from "../../components/contracts/tier";
import type { Doubt } from "../../infra/settings/aws-limits";
import { parseTier } from "../../policy/config";
import { evaluateResources } from "../../policy/evaluate";
import { estimateCost } from "../cost/estimate";
import { releasesOf } from "../helm/releases";
import { defaultUsage, type Usage } from "../part-api/cost/usage";
import { judgeLimits } from "../limits/judge";
import { partsOf } from "../parts";
import { record, type Recording } from "../recording/record";
import { type Cost, declaresNothing, NOTHING_DECLARED, type Plan } from "../recording/types";
import { chosenPolicy, type PolicyChoice } from "./policy";

export interface PlanRequest extends PolicyChoice {
  /** Declares resources, and returns the stack's outputs. */
  program(): unknown;
  project: string;
  /** Its name picks the policies' limits, unless `config` has `eks-observability:tier`. */
  stack: string;
  /** By full key, such as `aws:region`, with maps and lists as JSON text. */
  config?: Record<string, string>;
  usage?: Partial<Usage>;
}

interface Subject extends PolicyChoice {
  stack: string;
  tier: Tier | undefined;
  usage: Usage;
  config?: Record<string, string>;
  /** What the stack's settings have already been warned of. */
  doubts?: Doubt[];
}

export function planFromRecording(subject: Subject, { resources, outputs, unseen }: Recording, cost: Cost): Plan {
  const { stack, tier, usage, warn, config = {}, doubts = [] } = subject;
  if (declaresNothing(resources)) warn?.(`${NOTHING_DECLARED.message} ${NOTHING_DECLARED.fix}`);
  for (const warning of judgeLimits(resources, config, doubts)) warn?.(warning);
  const policy = chosenPolicy(stack, tier, subject);
  const violations = evaluateResources(resources, policy);
  const parts = releasesOf(resources).flatMap((release) => partsOf(release.chart).map((part) => ({ part, release })));
  const capacity = parts.flatMap(({ part, release }) => part.capacity?.(release, usage) ?? []);
  const shortfalls = parts.flatMap(({ part, release }) => part.shortfalls?.(release, usage) ?? []);
  for (const warning of [...capacity.flatMap((one) => one.warning ?? []), ...shortfalls]) warn?.(warning);
  return { stack, resources, outputs, violations, cost, ...(tier && { tier }), policy, capacity, unseen };
}

/** Judges and prices what a program other than ours declared. */
export function judgedProgram(request: Omit<PlanRequest, "program" | "project">, recording: Recording): Plan {
  const { config = {} } = request;
  const usage = { ...defaultUsage(), ...request.usage };
  const cost = estimateCost(recording.resources, config["aws:region"] ?? "the default region", usage);
  return planFromRecording({ ...request, tier: parseTier(config[TIER_KEY]), usage }, recording, cost);
}

export async function planProgram(request: PlanRequest): Promise<Plan> {
  const { program, project, stack, config = {} } = request;
  return judgedProgram(request, await record(stack, { values: config }, program, project));
}
