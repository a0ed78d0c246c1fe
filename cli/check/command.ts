import { EXIT, InputError } from "../errors";
import { type Command, STACK_OPTIONS, stackName } from "../options";
import { formatReport } from "../report";
import { counted, findingBlocks, hasErrors } from "./findings";

export const check: Command = {
  summary: "Applies the per-object policy rules to Kubernetes manifests.",
  usage: ["--manifests PATH... [--stack NAME [--config FILE]]"],
  options: {
    manifests: { leadsPositionals: true, help: "Check these files and folders; - is standard input" },
    ...STACK_OPTIONS,
  },
  takesPositionals: true,
  async run(args) {
    if (!args.switches.has("manifests") || args.positionals.length === 0) {
      throw new InputError("Nothing to check. Add --manifests PATH, with one or more files or folders.");
    }
    const { stack, config } = args.values;
    const plan =
      (stack ?? config)
        ? await (await import("../plan/plan.js")).planStack({ stack: stackName(args), config })
        : undefined;
    const result = (await import("../manifests/check.js")).checkManifests(args.positionals, plan);
    const blocks = findingBlocks(
      `${counted(result.objects, "object")} in ${counted(result.files, "file")}`,
      result.findings,
    );
    return {
      output: formatReport(args.format, result, blocks),
      status: hasErrors(result.findings) ? EXIT.failed : EXIT.passed,
    };
  },
};
