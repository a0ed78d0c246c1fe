import { InputError } from "../lib/input-error";
import type { Labels } from "../lib/tree";
import { stacks, test as testRules, type TestReport } from "../proof";
import { type Arguments, type Command, EXIT } from "./options";
import { withProgress } from "./progress";
import { formatReport } from "./reports/format";
import { testBlocks } from "./reports/tests";
import { CHART_OPTIONS, RUN_OPTIONS, STACK_OPTIONS, stackName, timeoutOf } from "./stack-choice";

async function labelsIn(text: string): Promise<Labels> {
  // Its library of patterns would slow the start of every command.
  const { parseMatchers } = await import("../lib/queries/alert-matchers.js");
  const matchers = parseMatchers(text) ?? [];
  if (matchers.length === 0 || matchers.some(({ operator }) => operator !== "="))
    throw new InputError(`--alert "${text}" is not a list of labels. Write it as severity=critical,namespace=shop.`);
  return Object.fromEntries(matchers.map(({ name, value }) => [name, value]));
}

/** A team's receiver goes by its own name too, without the namespace and the object that the operator puts before it. */
const missedOf = ({ alerts }: TestReport, expected: string[]): string[] =>
  alerts.flatMap(({ receivers }, index) =>
    expected
      .filter((wanted) => !receivers.some(({ name }) => name === wanted || name.endsWith(`/${wanted}`)))
      .map((wanted) => `${wanted} is not told of ${alerts.length > 1 ? `alert ${index + 1}` : "it"}.`),
  );

async function reportOn(args: Arguments): Promise<TestReport> {
  const { stack, config, charts } = args.values;
  const request = {
    files: args.positionals,
    manifests: args.all.manifests,
    alerts: await Promise.all((args.all.alert ?? []).map(labelsIn)),
    images: args.switches.has("images"),
  };
  if (request.files.length + request.alerts.length === 0)
    throw new InputError("Nothing to test. Name one of promtool's unit-test files, or add --alert LABELS.");
  if (args.all.expect && request.alerts.length === 0)
    throw new InputError("--expect names who is told of an alert. Add --alert LABELS, or leave --expect out.");
  if (request.manifests && (stack ?? config) === undefined) return testRules(request);
  const choice = { stack: stackName(args), config, timeout: timeoutOf(args) };
  const source = { folder: charts, offline: args.switches.has("offline") };
  // The warnings of the settings are for plan and check to give.
  return withProgress(args, ({ note, progress }) =>
    stacks.test({ ...request, ...choice, charts: source, note, progress }),
  );
}

export const test: Command = {
  summary: "Runs promtool's unit tests against a stack's rules, and says who is told of an alert.",
  usage: [
    "--stack NAME [--config FILE] [--charts DIR] [--offline] [--manifests PATH]... [--images] FILE...",
    "--stack NAME [--config FILE] [--manifests PATH]... --alert LABELS [--expect RECEIVER]...",
  ],
  options: {
    ...STACK_OPTIONS,
    ...RUN_OPTIONS,
    ...CHART_OPTIONS,
    manifests: { value: "PATH", help: "Add the rules and routes in this file or folder. Then no stack is needed" },
    images: { help: "Run promtool from the deployed image, in Docker" },
    alert: {
      value: "LABELS",
      help: "Say who is told of an alert with these, such as severity=critical,namespace=shop",
    },
    expect: { value: "RECEIVER", help: "Fail unless this receiver is told" },
  },
  takesPositionals: true,
  exits: "0 passed, 1 a test failed, 2 bad input, or no Helm, chart or promtool",
  async run(args) {
    const report = await reportOn(args);
    const missed = missedOf(report, args.all.expect ?? []);
    const passed = report.passed && missed.length === 0;
    return {
      output: formatReport(args, { ...report, passed, missed }, testBlocks(report, missed)),
      status: passed ? EXIT.passed : EXIT.failed,
    };
  },
};
