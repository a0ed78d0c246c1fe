import { EXIT } from "../errors";
import { type Command, STACK_OPTIONS, stackName } from "../options";
import { formatReport } from "../report";

export const plan: Command = {
  summary: "Runs the Pulumi program with no cloud, and prints what it would create.",
  usage: ["--stack NAME [--config FILE]"],
  options: STACK_OPTIONS,
  async run(args) {
    const stack = stackName(args);
    const { planStack } = await import("./plan.js");
    const { planBlocks } = await import("./report.js");
    const result = await planStack({ stack, config: args.values.config });
    return { output: formatReport(args.format, result, planBlocks(result)), status: EXIT.passed };
  },
};
