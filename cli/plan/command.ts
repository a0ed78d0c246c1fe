import { EXIT, InputError } from "../errors";
import { type Command, STACK_OPTIONS, stackName } from "../options";
import { formatReport } from "../report";

export const plan: Command = {
  summary: "Runs the Pulumi program with no cloud, and prints what it would create or change.",
  usage: ["--stack NAME [--config FILE] [--against OLD.json [--accept-destructive]]"],
  options: {
    ...STACK_OPTIONS,
    against: { value: "OLD.json", help: "Print what changed since this saved plan" },
    "accept-destructive": { help: "Pass changes that lose data or cannot be applied" },
  },
  async run(args) {
    const stack = stackName(args);
    const { against, config } = args.values;
    const accepted = args.switches.has("accept-destructive");
    if (accepted && against === undefined)
      throw new InputError("--accept-destructive has nothing to accept. Add --against OLD.json, or leave it out.");
    const saved = against && (await import("../against/saved-plan.js")).readSavedPlan(against, stack);

    const { planStack } = await import("./plan.js");
    // JSON has no place for warnings, so there they go to standard error.
    const warnings: string[] = [];
    const planned = await planStack(
      { stack, config },
      args.format === "json" ? undefined : (warning) => warnings.push(warning),
    );
    const warningBlocks = warnings.length > 0 ? [{ heading: "Warnings" }, { items: warnings }] : [];
    // Only JSON holds the resources' inputs, and a comparison masks what it prints by itself.
    const mask = args.format === "json" && (await import("../against/secrets.js")).withoutCredentials;
    const printable = mask ? { ...planned, resources: planned.resources.map(mask) } : planned;
    const violated = planned.violations.some(({ level }) => level === "mandatory");
    if (!saved) {
      const { planBlocks } = await import("./report.js");
      const output = formatReport(args.format, printable, [...planBlocks(printable), ...warningBlocks]);
      return { output, status: violated ? EXIT.failed : EXIT.passed };
    }

    const { comparePlans } = await import("../against/compare.js");
    const { changeBlocks } = await import("../against/report.js");
    const changes = comparePlans(saved, planned, { accepted });
    return {
      output: formatReport(args.format, { ...printable, changes }, [
        ...changeBlocks(printable, changes),
        ...warningBlocks,
      ]),
      status: violated || (changes.destructive.length > 0 && !accepted) ? EXIT.failed : EXIT.passed,
    };
  },
};
