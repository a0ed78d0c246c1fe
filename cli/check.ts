import { InputError } from "../lib/input-error";
import { counted } from "../lib/wording";
import { checkManifests, type Finding, type Plan, printable, type Proof, stacks } from "../proof";
import { type Arguments, type Command, EXIT } from "./options";
import { noticesFor, withProgress } from "./progress";
import { costBlocks } from "./reports/cost";
import { findingBlocks, leftOutBlocks } from "./reports/findings";
import { type Block, formatReport } from "./reports/format";
import { limitsBlock, unseenBlocks } from "./reports/limits";
import { proofBlocks } from "./reports/proof";
import { CHART_OPTIONS, POLICY_OPTIONS, RUN_OPTIONS, STACK_OPTIONS, stackName, timeoutOf } from "./stack-choice";

interface Checked {
  data: Partial<Plan> & { findings: Finding[]; proof?: Proof };
  blocks: Block[];
}

async function checkFiles(args: Arguments): Promise<Checked> {
  if (args.positionals.length === 0)
    throw new InputError("Nothing to check. Add --manifests PATH, with one or more files or folders.");
  const stray = ["charts", "out", "context", "images"].find((flag) => args.values[flag] ?? args.switches.has(flag));
  if (stray)
    throw new InputError(`--${stray} does not go with --manifests, which renders nothing. Leave one of them out.`);
  const { stack, config, "policy-pack-config": policyPackConfig } = args.values;
  const choice = {
    policyPackConfig,
    timeout: timeoutOf(args),
    packFolder: await stacks.packFolder(),
    exclude: args.all.exclude,
    ...noticesFor(args),
  };
  const { plan, ...data } =
    (stack ?? config)
      ? await stacks.checkManifests(args.positionals, { stack: stackName(args), config, ...choice })
      : { ...(await checkManifests(args.positionals, undefined, choice)), plan: undefined };
  const checked = `${counted(data.objects, "object")} in ${counted(data.files, "file")}`;
  return {
    data,
    blocks: [
      limitsBlock({ stack: plan?.stack, tier: plan?.tier, policy: data.policy }),
      ...leftOutBlocks({ ...data, notJudged: [...data.skipped.map(({ reason }) => reason), ...data.notJudged] }),
      ...findingBlocks(checked, data.findings),
    ],
  };
}

async function checkStack(args: Arguments): Promise<Checked> {
  const [stray] = args.positionals;
  if (stray !== undefined)
    throw new InputError(`"${stray}" is not expected here. Write --stack NAME, or --manifests PATH.`);
  if (args.values.exclude !== undefined)
    throw new InputError("--exclude leaves files out of --manifests. Add that, or leave --exclude out.");
  const { config, charts, out, context, "policy-pack-config": policyPackConfig } = args.values;
  const request = {
    stack: stackName(args),
    config,
    policyPackConfig,
    timeout: timeoutOf(args),
    out,
    context,
    images: args.switches.has("images"),
    charts: { folder: charts, offline: args.switches.has("offline") },
  };
  const { plan, objects, releases, findings, proof } = await withProgress(args, (listeners) => {
    listeners.progress(`Planning ${request.stack}`);
    return stacks.check({ ...request, ...listeners });
  });
  const checked = `stack ${plan.stack}, ${counted(objects, "object")} in ${counted(releases, "release")}`;
  const passed = findings.every(({ level }) => level !== "error");
  return {
    data: { ...(args.format === "json" && (await printable(plan))), findings, proof },
    blocks: [
      ...costBlocks(plan.cost),
      { heading: "Limits" },
      limitsBlock(plan),
      ...unseenBlocks(plan),
      ...(proof ? [...proofBlocks(proof, passed), ...leftOutBlocks(proof)] : []),
      ...findingBlocks(checked, findings),
    ],
  };
}

export const check: Command = {
  summary: "Renders a stack's charts and checks that the whole will work, or runs the same rules on manifests.",
  usage: [
    "--stack NAME [--config FILE] [--policy-pack-config FILE] [--charts DIR] [--offline] [--out DIR] [--images] [--context NAME]",
    "--manifests PATH... [--exclude PATTERN]... [--stack NAME [--config FILE]] [--policy-pack-config FILE]",
  ],
  options: {
    ...STACK_OPTIONS,
    ...POLICY_OPTIONS,
    ...RUN_OPTIONS,
    ...CHART_OPTIONS,
    out: { value: "DIR", help: "Write the objects, the rule files, the images and a picture of the flows here" },
    images: { help: "Validate each configuration with its deployed image, in Docker" },
    context: { value: "NAME", help: "Also dry-run every object in this kubectl context; it changes nothing" },
    exclude: { value: "PATTERN", help: "Leave these files or folders out of --manifests" },
    manifests: { leadsPositionals: true, help: "Check these files and folders instead; - is standard input" },
  },
  takesPositionals: true,
  exits: "0 passed, 1 a finding is an error, 2 bad input, or no Helm or chart",
  async run(args) {
    const { data, blocks } = await (args.switches.has("manifests") ? checkFiles(args) : checkStack(args));
    return {
      output: formatReport(args, data, blocks),
      status: data.findings.some(({ level }) => level === "error") ? EXIT.failed : EXIT.passed,
    };
  },
};
