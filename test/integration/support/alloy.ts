// A stand-in for the stages of Alloy's loki.process, after its source at the pinned version. No wait ever runs out in it.
import { RE2JS } from "re2js";

type Stage = (lines: string[]) => string[];

const setting = (block: string, name: string): string => JSON.parse(new RegExp(`${name} += (".*")`).exec(block)![1]!);
const test = (pattern: RE2JS, line: string) => pattern.matcher(line).find();

/** Each group that took part in a match is replaced. */
function replace(block: string): Stage {
  const [pattern, replacement] = [RE2JS.compile(setting(block, "expression")), setting(block, "replace")];
  return (lines) =>
    lines.map((line) => {
      let [result, from] = ["", 0];
      for (const match = pattern.matcher(line); match.find();) {
        if (match.start(1) < 0) continue;
        result += line.slice(from, match.start(1)) + replacement;
        from = match.end(1);
      }
      return result + line.slice(from);
    });
}

/** Lines pass until the first that starts an entry. `enters` is the selector of a stage.match around it. */
function multiline(block: string, enters?: RE2JS): Stage {
  const first = RE2JS.compile(setting(block, "firstline"));
  return (lines) => {
    const entries: string[] = [];
    let open = -1;
    for (const line of lines) {
      const trimmed = block.includes("trim_newlines = false") ? line : line.replace(/[\r\n]+$/, "");
      if (enters && !test(enters, line)) entries.push(line);
      else if (test(first, line)) open = entries.push(trimmed) - 1;
      else if (open < 0) entries.push(line);
      else entries[open] += `\n${trimmed}`;
    }
    return entries;
  };
}

/** What Alloy sends for a container's lines. Each byte is a character, so any byte survives. */
export function joinAsAlloy(config: string, lines: (string | Buffer)[]) {
  const stages = [...config.matchAll(/^ {2}stage\.(\w+) \{\n([^]*?)^ {2}\}/gm)].map(([, name, block = ""]): Stage => {
    if (name === "replace") return replace(block);
    if (name === "multiline") return multiline(block);
    if (name === "match")
      return multiline(block, RE2JS.compile(JSON.parse(setting(block, "selector").split(" |~ ")[1]!)));
    if (name === "drop") return (young) => young;
    throw new Error(`The stand-in has no stage.${name}`);
  });
  return stages.reduce(
    (entries, stage) => stage(entries),
    lines.map((line) => `${Buffer.from(line).toString("latin1")}\n`),
  );
}
