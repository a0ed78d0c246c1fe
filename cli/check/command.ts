import { EXIT, InputError } from "../errors";
import { type Arguments, type Command, STACK_OPTIONS, stackName } from "../options";
import type { Plan } from "../plan/types";
import { startProgress } from "../progress";
import { type Block, formatReport } from "../report";
import { counted, type Finding, findingBlocks, hasErrors } from "./findings";

interface Checked {
  data: Partial<Plan> & { findings: Finding[] };
  blocks: Block[];
}

async function checkManifests(args: Arguments): Promise<Checked> {
  if (args.positionals.length === 0)
    throw new InputError("Nothing to check. Add --manifests PATH, with one or more files or folders.");
  const stray = ["charts", "out"].find((flag) => args.values[flag] !== undefined);
  if (stray)
    throw new InputError(`--${stray} does not go with --manifests, which renders nothing. Leave one of them out.`);
  const { stack, config } = args.values;
  const plan =
    (stack ?? config)
      ? await (await import("../plan/plan.js")).planStack({ stack: stackName(args), config })
      : undefined;
  const data = (await import("../manifests/check.js")).checkManifests(args.positionals, plan);
  return {
    data,
    blocks: findingBlocks(`${counted(data.objects, "object")} in ${counted(data.files, "file")}`, data.findings),
  };
}

async function checkStack(args: Arguments): Promise<Checked> {
  const [stray] = args.positionals;
  if (stray !== undefined)
    throw new InputError(`"${stray}" is not expected here. Write --stack NAME, or --manifests PATH.`);
  const { config, charts, out } = args.values;
  const request = {
    stack: stackName(args),
    config,
    out,
    charts: { folder: charts, offline: args.switches.has("offline") },
  };
  const progress = startProgress();
  try {
    progress.step(`Planning ${request.stack}`);
    const { plan, stack, findings } = await (await import("./run.js")).runCheck(request, progress.step);
    const { costBlocks } = await import("../cost/report.js");
    const { withoutCredentials } = await import("../against/secrets.js");
    const checked = `stack ${plan.stack}, ${counted(stack.objects.length, "object")} in ${counted(stack.releases.length, "release")}`;
    return {
      data: { ...plan, resources: plan.resources.map(withoutCredentials), findings },
      blocks: [...costBlocks(plan.cost), ...findingBlocks(checked, findings)],
    };
  } finally {
    progress.done();
  }
}

export const check: Command = {
  summary: "Renders a stack's charts and checks that the whole will work, or holds manifests against the policies.",
  usage: [
    "--stack NAME [--config FILE] [--charts DIR] [--offline] [--out DIR]",
    "--manifests PATH... [--stack NAME [--config FILE]]",
  ],
  options: {
    ...STACK_OPTIONS,
    charts: { value: "DIR", help: "Take the charts from this folder, and pull none" },
    offline: { help: "Pull no chart that the cache lacks" },
    out: { value: "DIR", help: "Write each release's objects and the list of images here" },
    manifests: { leadsPositionals: true, help: "Check these files and folders instead; - is standard input" },
  },
  takesPositionals: true,
  async run(args) {
    const { data, blocks } = await (args.switches.has("manifests") ? checkManifests(args) : checkStack(args));
    return {
      output: formatReport(args.format, data, blocks),
      status: hasErrors(data.findings) ? EXIT.failed : EXIT.passed,
    };
  },
};
