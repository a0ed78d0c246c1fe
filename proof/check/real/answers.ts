// The validators that are installed here, and what they say of themselves.
import { findProgram, SHORT_GO_RUN } from "../../helm/cache";
import type { Validator } from "../../part-api/check/validation";
import { execute, type Execution } from "./execute";

/** The other names under which a program is released. */
const ALIASES: Partial<Record<Validator, string[]>> = { otelcol: ["otelcol-contrib", "otelcol-k8s"] };

/** What nearly every check asks. */
const USUAL: [Validator, string][] = [
  ["otelcol", "--version"],
  ["otelcol", "components"],
  ["promtool", "--version"],
  ["amtool", "--version"],
];

export const pathOf = (program: Validator): string | undefined =>
  [...(ALIASES[program] ?? []), program].map((name) => findProgram(name)).find(Boolean);

/** It gets none of the user's variables, so none of their credentials. */
export const runInstalled = (path: string, args: string[], env: Record<string, string> = {}): Promise<Execution> =>
  execute(path, args, { ...env, ...SHORT_GO_RUN, PATH: process.env.PATH, AWS_EC2_METADATA_DISABLED: "true" });

/** Asks each question once. */
export class Answers {
  private readonly given = new Map<string, Promise<Execution>>();

  /** `whom` is a program's path, or an image. */
  of(whom: string, args: string[], ask: () => Promise<Execution>): Promise<Execution> {
    const question = JSON.stringify([whom, args]);
    const answer = this.given.get(question) ?? ask();
    this.given.set(question, answer);
    return answer;
  }

  askAhead(): this {
    for (const [program, question] of USUAL) {
      const path = pathOf(program);
      if (path) void this.of(path, [question], () => runInstalled(path, [question]));
    }
    return this;
  }
}
