import { InputError } from "../lib/input-error";
import { suggest } from "../lib/nearest";
import { SettingsError } from "../lib/options/problems";
import { PolicyConfigError } from "../policy/errors";
import { check } from "./check";
import { type Command, commandHelp, EXIT, type ExitStatus, parseArguments } from "./options";
import { plan } from "./plan";
import { smoke } from "./smoke";

const COMMANDS = new Map<string, Command>([
  ["plan", plan],
  ["check", check],
  ["smoke", smoke],
]);

const HELP = [
  "Usage: eks-observability COMMAND [--help]",
  "",
  ...[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(7)}${summary}`),
  "",
].join("\n");

export interface Outcome {
  status: ExitStatus;
  stdout: string;
  stderr: string;
}

const isHelp = (word: string): boolean => word === "--help" || word === "-h";

/** Runs one command line. Bad input is an outcome; any other error is a fault of ours and keeps its stack trace. */
export async function run([name, ...argv]: string[]): Promise<Outcome> {
  if (name === undefined) return { status: EXIT.badInput, stdout: "", stderr: HELP };
  if (isHelp(name) || name === "help") return { status: EXIT.passed, stdout: HELP, stderr: "" };
  try {
    const command = COMMANDS.get(name);
    if (!command) throw new InputError(`"${name}" is not a command. ${suggest(name, [...COMMANDS.keys()])}`);
    if (argv.some(isHelp)) return { status: EXIT.passed, stdout: commandHelp(name, command), stderr: "" };
    const { output, status } = await command.run(parseArguments(argv, command));
    return { status, stdout: output, stderr: "" };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof SettingsError || error instanceof PolicyConfigError))
      throw error;
    return { status: EXIT.badInput, stdout: "", stderr: `${error.message}\n` };
  }
}

export async function main(argv: string[]): Promise<void> {
  // A reader such as `head` may close the pipe early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  const { status, stdout, stderr } = await run(argv);
  process.stderr.write(stderr);
  process.stdout.write(stdout);
  process.exitCode = status;
}
