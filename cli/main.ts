import { constants } from "node:os";
import { withoutShapes } from "../lib/credentials";
import { InputError } from "../lib/input-error";
import { machineProblem } from "../lib/machine-problem";
import { suggest } from "../lib/nearest";
import { manualPage, packageField, packageRoot } from "../lib/package";
import { check } from "./check";
import { painterFor } from "./reports/colour";
import { init } from "./init";
import { type Command, commandHelp, EXIT, type ExitStatus, parseArguments } from "./options";
import { plan } from "./plan";
import { smoke } from "./smoke";
import { test } from "./test";

const COMMANDS = new Map<string, Command>([
  ["init", init],
  ["plan", plan],
  ["check", check],
  ["test", test],
  ["smoke", smoke],
]);

const generalHelp = (): string =>
  [
    "Usage: eks-observability COMMAND [FLAGS]",
    "",
    ...[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(7)}${summary}`),
    "",
    "eks-observability help COMMAND lists a command's flags, and --version prints the version.",
    `The manual starts at ${manualPage("getting-started")}.`,
    "",
  ].join("\n");

export interface Outcome {
  status: ExitStatus;
  stdout: string;
  stderr: string;
}

const isHelp = (word: string): boolean => word === "--help" || word === "-h";
const answer = (stdout: string): Outcome => ({ status: EXIT.passed, stdout, stderr: "" });

function commandNamed(name: string): Command {
  const command = COMMANDS.get(name);
  if (command) return command;
  const advice = name.startsWith("-") ? "Put the command first, and its flags after it." : "";
  throw new InputError(`"${name}" is not a command. ${advice || suggest(name, [...COMMANDS.keys()])}`);
}

/** Runs one command line. Bad input is an outcome; any other error is a fault of ours and keeps its stack trace. */
export async function run([name, ...argv]: string[]): Promise<Outcome> {
  if (name === undefined) return { status: EXIT.badInput, stdout: "", stderr: generalHelp() };
  if (name === "--version" || name === "version") return answer(`${packageField(packageRoot(), "version")}\n`);
  let paintErrors = painterFor(process.stderr);
  try {
    if (isHelp(name) || name === "help") {
      const topic = argv.find((word) => word !== "help" && !word.startsWith("-"));
      return answer(topic === undefined ? generalHelp() : commandHelp(topic, commandNamed(topic)));
    }
    const command = commandNamed(name);
    if (argv.some(isHelp)) return answer(commandHelp(name, command));
    const args = parseArguments(argv, command);
    paintErrors = args.paintErrors;
    const { output, status } = await command.run(args);
    return { status, stdout: output, stderr: "" };
  } catch (error) {
    const message = error instanceof InputError ? error.message : machineProblem(error);
    if (message === undefined) throw error;
    return { status: EXIT.badInput, stdout: "", stderr: `${paintErrors(withoutShapes(message), "bad")}\n` };
  }
}

/** Exiting, unlike being killed by the signal, lets a command stop the processes that it has started. */
function exitWhenInterrupted(name: string): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.once(signal, () => {
      process.stderr.write(`${name} was interrupted by ${signal}, and has no result.\n`);
      process.exit(128 + constants.signals[signal]);
    });
}

export async function main(argv: string[]): Promise<void> {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may close the pipe early.
    if (error.code === "EPIPE") return;
    process.stderr.write(`The report could not be written (${error.code}). Free some space, or write it elsewhere.\n`);
    process.exit(EXIT.badInput);
  });
  // smoke takes these signals itself, to clean up in the cluster.
  if (argv[0] === "plan" || argv[0] === "check" || argv[0] === "test") exitWhenInterrupted(argv[0]);
  const { status, stdout, stderr } = await run(argv);
  process.stderr.write(stderr);
  process.stdout.write(stdout);
  process.exitCode = status;
}
