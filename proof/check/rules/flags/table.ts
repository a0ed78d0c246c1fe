import { readFileSync } from "node:fs";
import { ownFile } from "../../../../lib/package";

let lines: Map<string, string> | undefined;

/** Each list by the three words before it. It starts with a space. */
function load(): Map<string, string> {
  const all = readFileSync(ownFile("proof/check/rules/flags/flags.txt"), "latin1").split("\n");
  return new Map(
    all.map((line) => {
      const heading = line.split(" ", 3).join(" ");
      return [heading, line.slice(heading.length)];
    }),
  );
}

/**
 * What test/tools/flags found of one version of a program. A line of flags.txt is a program, a version, a title and a
 * list. A list is searched and not parsed, since a check asks for a few dozen of its thousands of words.
 */
export class Table {
  constructor(
    readonly name: string,
    readonly version: string,
  ) {}

  private line(title: string): string {
    return (lines ??= load()).get(`${this.name} ${this.version} ${title}`) ?? "";
  }

  list(title: string): string[] {
    return this.line(title).match(/\S+/g) ?? [];
  }

  /** Empty for a program that has no commands. */
  hasCommand(command: string): boolean {
    return this.line(`flags:${command}`) !== "";
  }

  flags(command: string): string[] {
    return this.list(`flags:${command}`).map((flag) => flag.slice(0, flag.indexOf("=")));
  }

  /**
   * `bool`, `int`, `float`, `duration`, `period`, `bytes`, `text`, `any`, or choices between bars. A star before it lets
   * kingpin take the flag more than once.
   */
  typeOf(command: string, flag: string): string | undefined {
    const line = this.line(`flags:${command}`);
    const start = line.indexOf(` ${flag}=`);
    return start < 0 ? undefined : /\S+/.exec(line.slice(start + flag.length + 2))?.[0];
  }
}
