import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../lib/input-error";
import { mapsAt, textAt } from "../../lib/tree";
import { pathOf, runInstalled } from "../check/real/answers";
import { inScratchFolder } from "../check/real/execute";
import { contained, type Runner } from "../check/real/validators";
import type { StackObject } from "../part-api/rendered/objects";
import { ruleFileName, ruleFileOf } from "../part-api/rendered/rule-files";
import type { TestFile } from "./test-file";

export interface FileResult {
  file: string;
  tests: number;
  passed: boolean;
  /** What promtool printed of a failure. */
  output: string;
}

/** The installed promtool, or with an image the one in that. */
export function promtoolRunner(image?: string): Runner {
  if (image) return contained({ program: "promtool", image });
  const path = pathOf("promtool");
  if (path) return (args) => runInstalled(path, args);
  throw new InputError(
    "test needs promtool, which is not on PATH. Install it (https://prometheus.io/download/), or add --images to run it in Docker.",
  );
}

/** promtool's own order changes from run to run. With the groups that record first, an alert reads this minute's result. */
function groupOrder(rules: StackObject[]): string[] {
  const groups = rules.flatMap((object) => ruleFileOf(object).groups);
  const records = (group: object): number => Number(mapsAt(group, ["rules"]).some((rule) => "record" in rule));
  const sorted = groups.sort((a, b) => records(b) - records(a));
  return [...new Set(sorted.map((group) => textAt(group, ["name"]) ?? ""))];
}

/** Runs each file against all the rules, one after another. */
export function runFiles(run: Runner, rules: StackObject[], files: Map<string, TestFile>): Promise<FileResult[]> {
  return inScratchFolder(async (folder) => {
    const write = (name: string, text: string): string => {
      writeFileSync(join(folder, name), text, { mode: 0o644 });
      return join(folder, name);
    };
    for (const object of rules) write(ruleFileName(object), JSON.stringify(ruleFileOf(object)));
    const results: FileResult[] = [];
    for (const [file, { tests, textFor }] of files) {
      const copy = write("unit-tests", textFor(["*.yaml"], groupOrder(rules)));
      const { status, stdout, stderr } = await run(["test", "rules", copy], folder);
      const said = `${stdout}\n${stderr}`.replaceAll(copy, file).replaceAll(join(folder, "/"), "");
      const output = said.replace(/^\s*(FAILED:|SUCCESS)\s*$/gm, "").replace(/^\s*\n|\s+$/g, "");
      const cause = status === undefined ? "promtool could not start, or took more than ten minutes." : output;
      results.push({ file, tests, passed: status === 0, output: status === 0 ? "" : cause });
    }
    return results;
  });
}
