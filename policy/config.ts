import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { type Duration, parseDuration } from "../components/support/duration";
import { formatPath } from "../components/support/values";
import { RULES } from "./rules";
import { PolicyConfigError } from "./errors";
import type { RetentionLimits } from "./types";

export interface Exemption {
  policy: string;
  /** A resource's Pulumi name or an object's `metadata.name`. `*` and `?` are wildcards. */
  name: string;
  /** Such as `Job` or `Bucket`. */
  kind?: string;
  namespace?: string;
  reason: string;
}

export interface PolicyConfig {
  environment: string;
  retention: RetentionLimits;
  exemptions: Exemption[];
}

/** The policy under whose name a `--policy-pack-config` file holds the settings that all rules share. */
export const CONFIG_POLICY = "configuration";

const NO_REASON = "is missing. State why the rule does not apply.";

const duration = z.custom<Duration>(
  (value) => typeof value === "string" && parseDuration(value) !== undefined,
  "is not a duration. Write a number and a unit, such as 30d.",
);
const limits = z
  .strictObject({ floor: duration, ceiling: duration })
  .refine(
    ({ floor, ceiling }) => (parseDuration(floor) ?? 0) <= (parseDuration(ceiling) ?? 0),
    "has a floor above its ceiling. Lower the floor or raise the ceiling.",
  );
const schema = z.strictObject({
  environment: z.string().min(1),
  retention: z.strictObject({ metrics: limits, logs: limits, traces: limits }),
  exemptions: z
    .array(
      z.strictObject({
        policy: z.enum(RULES.map(({ name }) => name)),
        name: z.string().min(1),
        kind: z.string().optional(),
        namespace: z.string().optional(),
        reason: z.string(NO_REASON).trim().min(1, NO_REASON),
      }),
    )
    .default([]),
});

function checked<T>(shape: z.ZodType<T>, data: unknown, source: string): T {
  const result = shape.safeParse(data);
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }) => `${source}: ${formatPath(path)} ${message}`);
  throw new PolicyConfigError(problems.join("\n"));
}

export function parsePolicyConfig(settings: unknown, source: string): PolicyConfig {
  return checked(schema, settings, source);
}

function environmentOf(stack = ""): string {
  // Pulumi also takes a stack's name as organization/project/stack.
  const name = stack.slice(stack.lastIndexOf("/") + 1).toLowerCase();
  if (name === "production") return "prod";
  return ["dev", "staging", "prod"].includes(name) ? name : "default";
}

/** The configuration that a stack's name picks. */
export function policyConfig(stack: string | undefined): PolicyConfig {
  const file = `config/${environmentOf(stack)}.json`;
  let data: unknown;
  try {
    data = JSON.parse(readFileSync(join(__dirname, file), "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new PolicyConfigError(`policy/${file} cannot be read as JSON: ${(error as Error).message}`);
  }
  return checked(z.strictObject({ [CONFIG_POLICY]: schema }), data, `policy/${file}`)[CONFIG_POLICY];
}
