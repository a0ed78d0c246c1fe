import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { nearest, suggest } from "../../components/support/nearest";
import { inapplicable } from "./applicability";
import * as aws from "./aws";
import { secretsInClear } from "./notifications";
import { describeProblem, parseKey, type Problem, SettingsError } from "./problems";
import { conflicts, type Settings, warnings, withDefaults } from "./resolve";
import { SETTINGS, type StatedSettings } from "./schema";

export const PROJECT = "eks-observability";

/** A stack's configuration as Pulumi hands it to a program: full keys, with maps and lists as JSON text. */
export interface StackConfig {
  values: Record<string, string>;
  secretKeys: string[];
}

/** The SDK exports this function but leaves it out of its typings. */
const { isConfigSecret } = pulumi.runtime as unknown as { isConfigSecret(key: string): boolean };

const shortKey = (key: string): string => (key.startsWith(`${PROJECT}:`) ? key.slice(PROJECT.length + 1) : key);

function decode(text: string): unknown {
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    // It stays text, and the schema says what was expected.
    return text;
  }
}

/** Keys of other namespaces belong to providers, unless the namespace looks like a slip for ours. */
function unknownKeyProblem(key: string): string | undefined {
  const [namespace = "", name] = key.split(":");
  if (name !== undefined)
    return nearest(namespace, [PROJECT]) && `is in an unknown namespace. Did you mean "${PROJECT}:${name}"?`;
  if (key === "region" || key === "profile") return `is a setting of the AWS provider. Write aws:${key}.`;
  return Object.hasOwn(SETTINGS, key) ? undefined : `is not a known setting. ${suggest(key, Object.keys(SETTINGS))}`;
}

const SECRET_IN_VALUES =
  "holds a secret, which would hide the release's whole diff and end up in a ConfigMap. " +
  "Put it in a Kubernetes Secret, and name that in the chart's existingSecret or envFrom value.";

/** Validates a stack's configuration and fills in defaults. Throws one `SettingsError` with every mistake in it. */
export function loadSettings({ values, secretKeys }: StackConfig, stack: string, source: string): Settings {
  const config = Object.fromEntries(Object.entries(values).map(([key, text]) => [shortKey(key), decode(text)]));
  const secrets = new Set(secretKeys.map(shortKey));
  const problems: Problem[] = [];
  const parse = <T>(key: string, schema: z.ZodType<T>): T | undefined => parseKey(key, schema, config[key], problems);

  const regionSchema = values["aws:skipRegionValidation"] === "true" ? aws.anyRegion : aws.region;
  const region = config.local === undefined ? (parse("aws:region", regionSchema) ?? "") : "";
  const credentials = {
    profile: values["aws:profile"],
    roleArn: parse("aws:assumeRoles", aws.assumeRoles.optional())?.[0]?.roleArn,
  };
  parse("aws:assumeRole", aws.legacyAssumeRole);

  for (const key of Object.keys(config)) {
    const message = unknownKeyProblem(key);
    if (message) problems.push({ path: [key], message });
  }
  if (secrets.has("helmValues")) problems.push({ path: ["helmValues"], message: SECRET_IN_VALUES });
  problems.push(...secretsInClear(config.notifications, secrets.has("notifications"), stack));
  // A misspelt or misplaced field may hold a secret too, so no value under this key is ever shown.
  secrets.add("notifications");
  // Key by key, so that a mistake in one hides neither the mistakes in another nor the conflicts among the rest.
  const stated = Object.fromEntries(
    Object.entries<z.ZodType>(SETTINGS).map(([key, schema]) => [key, parse(key, z.optional(schema))]),
  ) as StatedSettings;

  const settings = withDefaults(stated, stack, { region, credentials });
  const invalid = new Set(problems.map(({ path }) => path[0]));
  // With no region, nothing can be judged against one.
  if (!region) invalid.add("aws:region");
  problems.push(
    ...[...inapplicable(stated, settings), ...conflicts(settings)].filter(
      ({ needs }) => !needs.some((key) => invalid.has(key)),
    ),
  );
  if (problems.length > 0)
    throw new SettingsError(problems.map((problem) => describeProblem(problem, source, config, secrets)).join("\n"));
  return settings;
}

/** The settings of the stack that is running. `source` names their file in messages. */
export function currentSettings(
  source = `stacks/Pulumi.${pulumi.getStack()}.yaml`,
  warn: (warning: string) => unknown = pulumi.log.warn,
): Settings {
  const values = pulumi.runtime.allConfig();
  const secretKeys = Object.keys(values).filter((key) => isConfigSecret(key));
  const settings = loadSettings({ values, secretKeys }, pulumi.getStack(), source);
  for (const warning of warnings(settings)) warn(`${source}: ${warning}`);
  return settings;
}
