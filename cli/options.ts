import { InputError } from "../lib/input-error";
import { parseArgs } from "node:util";
import { suggest } from "../lib/nearest";
import { type Format, FORMATS } from "./reports/format";

export interface Option {
  /** What the flag takes, such as NAME. A flag without it is a switch. */
  value?: string;
  /** A switch that the positional arguments belong to, so `--flag=PATH` is the same as `--flag PATH`. */
  leadsPositionals?: boolean;
  help: string;
}

export interface Arguments {
  format: Format;
  /** The value of each flag that takes one. */
  values: Record<string, string | undefined>;
  /** Every value of a flag that may be given more than once. */
  all: Record<string, string[] | undefined>;
  switches: Set<string>;
  positionals: string[];
}

export interface Command {
  summary: string;
  usage: string[];
  options: Record<string, Option>;
  takesPositionals?: boolean;

  run(args: Arguments): Promise<{ output: string; status: ExitStatus }>;
}

export const STACK_OPTIONS: Record<string, Option> = {
  stack: { value: "NAME", help: "The stack, read from stacks/Pulumi.NAME.yaml" },
  config: { value: "FILE", help: "Read this stack file instead" },
};

export const POLICY_OPTIONS: Record<string, Option> = {
  "policy-pack-config": { value: "FILE", help: "Configure the policies with this file, as Pulumi's flag does" },
};

const COMMON_OPTIONS: Record<string, Option> = {
  format: { value: FORMATS.join("|"), help: "How to print the result (default: text)" },
  help: { help: "Show this help" },
};

export function commandHelp(name: string, { summary, usage, options }: Command): string {
  const flags = Object.entries({ ...options, ...COMMON_OPTIONS }).map(
    ([flag, { value = "", help }]) => `  ${`--${flag} ${value}`.padEnd(30)}${help}`,
  );
  const status = "Exit status: 0 passed, 1 a mandatory violation or failed check, 2 bad input or a missing tool.";
  return [
    summary,
    "",
    ...usage.map((line) => `  eks-observability ${name} ${line}`),
    "",
    ...flags,
    "",
    status,
    "",
  ].join("\n");
}

export function parseArguments(argv: string[], command: Command): Arguments {
  const known = new Map(Object.entries({ ...command.options, ...COMMON_OPTIONS }));
  const flags = [...known.keys()].map((flag) => `--${flag}`);
  const options = Object.fromEntries(
    [...known].map(([flag, { value }]) => [flag, { type: value ? "string" : "boolean" } as const]),
  );
  const args: Omit<Arguments, "format"> = { values: {}, all: {}, switches: new Set(), positionals: [] };
  for (const token of parseArgs({ args: argv, options, strict: false, tokens: true }).tokens) {
    if (token.kind === "option-terminator") continue;
    if (token.kind === "positional") {
      if (!command.takesPositionals)
        throw new InputError(`"${token.value}" is not expected here. Usage: ${command.usage[0]}`);
      args.positionals.push(token.value);
      continue;
    }
    const option = known.get(token.name);
    if (!option) throw new InputError(`${token.rawName} is not a flag. ${suggest(token.rawName, flags)}`);
    if (option.leadsPositionals && token.inlineValue) args.positionals.push(token.value);
    else if (!option.value && token.inlineValue)
      throw new InputError(`${token.rawName} takes no value. Give it alone, or leave it out.`);
    if (!option.value) args.switches.add(token.name);
    else if (!token.value || token.value.startsWith("--"))
      throw new InputError(`${token.rawName} needs a value: ${token.rawName} ${option.value}`);
    else (args.all[token.name] ??= []).push((args.values[token.name] = token.value));
  }
  const asked = args.values.format ?? "text";
  const format = FORMATS.find((name) => name === asked);
  if (!format) throw new InputError(`--format "${asked}" is not a format. ${suggest(asked, FORMATS)}`);
  return { ...args, format };
}

/** The stack named by `--stack`, held to Pulumi's own rule for names. */
export function stackName({ values: { stack } }: Arguments): string {
  if (stack === undefined) throw new InputError("No stack is named. Add --stack NAME, such as --stack dev.");
  if (!/^(?=.*[A-Za-z0-9])[\w.-]{1,100}$/.test(stack))
    throw new InputError(`--stack "${stack}" is not a stack name. Use letters, digits, "-", "_" and ".".`);
  return stack;
}

export const EXIT = { passed: 0, failed: 1, badInput: 2 } as const;

export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];
