import { type Duration, formatDuration, HOUR, parseDuration } from "../lib/duration";
import { InputError } from "../lib/input-error";
import { isPulumiName, stackOfFile } from "../proof/stack-files/file-names";
import type { Arguments, Option } from "./options";

export const STACK_OPTIONS: Record<string, Option> = {
  stack: { value: "NAME", short: "s", help: "The stack, as Pulumi names it: dev, or ORG/PROJECT/dev" },
  config: { value: "FILE", help: "Read this stack file. One named Pulumi.NAME.yaml needs no --stack" },
};

export const CHART_OPTIONS: Record<string, Option> = {
  charts: { value: "DIR", help: "Take the charts from this folder, and pull none" },
  offline: { help: "Pull no chart that the cache lacks" },
};

export const RUN_OPTIONS: Record<string, Option> = {
  timeout: { value: "DURATION", help: "How long the project's program may run (default: 10m)" },
};

/** The value of `--timeout`, if it is given. */
export function timeoutOf({ values: { timeout } }: Arguments): Duration | undefined {
  if (timeout === undefined) return undefined;
  const seconds = parseDuration(timeout);
  if (seconds && seconds <= HOUR) return formatDuration(seconds);
  throw new InputError(
    `--timeout "${timeout}" is not a duration above zero and up to ${formatDuration(HOUR)}. Write one such as 90s or 10m.`,
  );
}

export const POLICY_OPTIONS: Record<string, Option> = {
  "policy-pack-config": { value: "FILE", help: "Configure the policies with this file, as Pulumi's flag does" },
};

/** The stack that `--stack` names, or else the one that `--config`'s file is named for. */
export function stackName({ values: { stack, config } }: Arguments): string {
  const full = stack ?? (config && stackOfFile(config));
  if (!full)
    throw new InputError(
      config === undefined
        ? "No stack is named. Add --stack NAME, such as --stack dev."
        : `No stack is named, and ${config} is not called Pulumi.NAME.yaml. Add --stack NAME.`,
    );
  const parts = full.split("/");
  if (parts.length > 3 || !parts.every(isPulumiName))
    throw new InputError(
      `"${full}" is not a stack name. Write NAME, ORG/NAME or ORG/PROJECT/NAME, with letters, digits, "-", "_" and ".".`,
    );
  return full.slice(full.lastIndexOf("/") + 1);
}
