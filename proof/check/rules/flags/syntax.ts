import { nearest } from "../../../../lib/nearest";
import { isDeferred } from "../../../../lib/unknowns";
import type { Parser } from "./programs";
import type { Table } from "./table";

/** What is wrong with a command line, as the rest of a sentence that the program's name opens. It quotes no free text. */
export interface Fault {
  cause: string;
  fix: string;
  /** The program starts all the same, or may. */
  starts?: boolean;
  absent?: string;
}

const VALUES: Record<string, [RegExp, string]> = {
  bool: [/^(1|0|[tTfF]|true|True|TRUE|false|False|FALSE)$/, "true or false"],
  int: [/^[-+]?(\d[\d_]*|0[xob][\da-f_]+)$/i, "a whole number in digits"],
  float: [/^[-+]?([\d.]+(e[-+]?\d+)?|inf)$/i, "a number"],
  duration: [/^[-+]?(0|([\d.]+(ns|us|µs|ms|s|m|h))+)$/, "a duration in hours or smaller units, such as 90s or 48h"],
  period: [/^[-+]?(0|([\d.]+(ns|us|µs|ms|[smhdwy]))+)$/, "a duration with a unit, such as 90s or 48h"],
  bytes: [/^[-+]?(0|([\d.]+([kKMGTPE]i?)?B)+)$/, "a size with a unit that ends in B, such as 512MB"],
};

export function valueFault(flag: string, type: string, value: string): Fault | undefined {
  if (isDeferred(value)) return undefined;
  const choices = type.split("|");
  const [pattern, wanted = `one of ${choices.filter(Boolean).join(", ")}`] = VALUES[type] ?? [];
  const isRefused = pattern ? !pattern.test(value) : choices.length > 1 && !choices.includes(value);
  if (/^("[^"]+"|'[^']+')$/.test(value))
    return {
      cause: `gets the quotes around the value of ${flag} too, as no shell removes them`,
      fix: "Remove the quotes.",
      starts: !isRefused,
    };
  return isRefused ? { cause: `refuses the value "${value}" of ${flag}`, fix: `Write ${wanted}.` } : undefined;
}

/** Loki and Tempo put many flags together from a prefix and a tail, and only Loki lists the results. */
function unknownFault(table: Table, command: string, dashes: string, name: string): Fault | undefined {
  const endsIn = (title: string): boolean => table.list(title).some((tail) => name.endsWith(tail));
  if (endsIn("tails")) return undefined;
  const close = nearest(name, table.flags(command));
  return {
    cause: `has no flag ${dashes}${name}${command && ` for ${command}`}`,
    fix: close ? `Did you mean ${dashes}${close}? Correct the flag, or remove it.` : "Remove the flag.",
    starts: endsIn("doubtful"),
  };
}

/** The flag that a name stands for, and its type. */
function lookUp(table: Table, command: string, parser: Parser, name: string): [flag: string, type: string] | [] {
  const type = table.typeOf(command, name);
  if (type) return [name, type];
  // Kubernetes' programs take an underscore for a dash.
  const others = {
    pflag: [name.replaceAll("_", "-"), name.replaceAll("-", "_")],
    kingpin: [name.replace(/^no-/, "")],
    go: [],
  };
  for (const other of others[parser]) {
    const found = table.typeOf(command, other);
    if (found && (parser === "pflag" || found === "bool")) return [other, found];
  }
  return [];
}

/** Reads the words after the program's name and its command as the program's parser does. */
export function* syntaxFaults(table: Table, command: string, parser: Parser, words: string[]): Generator<Fault> {
  const seen = new Set<string>();
  const rest = [...words];
  const isValue = (word?: string): boolean => word !== undefined && !word.startsWith("-");
  for (let word = rest.shift(); word !== undefined && word !== "--"; word = rest.shift()) {
    const [, dashes, name = "", separator, inline] = /^(--?)([^=\s]+)(?:([=\s])(.*))?$/s.exec(word) ?? [];
    const flag = `${dashes}${name}`;
    if (!dashes) {
      if (isDeferred(word) || /^(@.*|verify-config)$/.test(word)) return;
      if (parser === "kingpin")
        yield { cause: "takes no argument that is not a flag", fix: "Write each one as --name=value." };
      if (parser === "go" && rest.some((later) => !isValue(later)))
        yield {
          cause: "ignores every flag after an argument that is not a flag",
          fix: "Write each one as -name=value.",
          starts: true,
        };
      if (parser === "pflag") continue;
      return;
    }
    if (isDeferred(name) || /^(h|help|version)$/.test(name) || (dashes === "-" && /^v\d*$/.test(name))) continue;
    const [known = "", declared] = lookUp(table, command, parser, name);
    const type = declared?.replace("*", "");
    const takesNext = !separator && type !== "bool" && (type && type !== "any" ? true : isValue(rest[0]));
    const value = takesNext ? rest.shift() : inline;
    let fault: Fault | undefined;
    if (separator && separator !== "=")
      fault = { cause: `takes ${flag} and the text after its space for one name`, fix: `Write ${flag}=VALUE.` };
    else if (dashes === "-" && parser !== "go")
      fault = { cause: `takes ${flag} for a row of one-letter flags`, fix: `Write -${flag}.` };
    else if (!type) fault = unknownFault(table, command, dashes, name);
    else if (parser === "kingpin" && seen.has(known) && declared === type)
      fault = {
        cause: `refuses ${flag} a second time`,
        fix: "Give it once. If the chart sets it too, use the chart's own value for it.",
      };
    else if (type === "bool" && parser === "kingpin" && (separator || /^(true|false)$/.test(rest[0] ?? ""))) {
      if (!separator) rest.shift();
      fault = { cause: `takes no value for the switch ${flag}`, fix: `Write --${known} or --no-${known}.` };
    } else if (type === "bool" && !separator && rest[0] === "false")
      fault = { cause: `turns ${flag} on, and ignores the false after it`, fix: `Write ${flag}=false.`, starts: true };
    else if (takesNext && (value === undefined || /^--[a-z]/.test(value)))
      fault = {
        cause: `gets no value for ${flag}`,
        fix: `Write ${flag}=VALUE.`,
        starts: parser !== "kingpin" && !!value,
      };
    else if (value !== undefined) fault = valueFault(flag, type, value);
    seen.add(known);
    if (fault) yield fault;
  }
}
