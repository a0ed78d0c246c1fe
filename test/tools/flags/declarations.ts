// Flags as `name=type`, from help texts and from source. proof/check/rules/flags/table.ts describes the types.
import { captures, chains, constantsIn, literal } from "./go-calls";

export type Flags = [name: string, type: string][];

const TYPES: [RegExp, string][] = [
  [/^bool$/i, "bool"],
  [/^u?int(16|32|64)?$/i, "int"],
  [/^float(32|64)?$/i, "float"],
  [/^duration$/i, "duration"],
  [/^bytes$/i, "bytes"],
];

const typeNamed = (name: string) => TYPES.find(([pattern]) => pattern.test(name.replace(/Var$|VarP$|P$/, "")))?.[1];

/** `method` is the one that ends a flag's declaration, and `choices` are its arguments after the variable. */
function kingpinType(method: string, expressions: string[], constants: Map<string, string>): string {
  const choices = expressions.map((one) => literal(one) ?? constants.get(/(\w*)\)?$/.exec(one)![1]!));
  const repeats = /^(Strings|Enums|\w+Map|\w+List|SetValue|)(Var)?$/.test(method) ? "*" : "";
  const isKnown = method.startsWith("Enum") && choices.length > 1 && !choices.includes(undefined);
  // kingpin reads a whole number as a float, and a duration with days and weeks.
  const type = typeNamed(method)?.replace("int", "float").replace("duration", "period") ?? "text";
  return repeats + (isKnown ? choices.join("|") : type);
}

/** kingpin's `Flag("name", help).Default(…).Int()`. */
export function kingpinFlags(sources: string[], hiddenOnly = false): Flags {
  const constants = constantsIn(sources);
  return sources.flatMap((source) =>
    [...chains(source, /^(serverOnly|agentOnly)?Flag$/)].flatMap(([call, ...methods]): Flags => {
      // Prometheus's two wrappers take the application first.
      const expression = call.args[call.name === "Flag" ? 0 : 1] ?? "";
      const name = literal(expression) ?? constants.get(expression);
      if (!name || (hiddenOnly && !methods.some((method) => method.name === "Hidden"))) return [];
      const last = methods.findLast(
        (method) => !/^(Default|Hidden|PlaceHolder|Short|Required|Envar)$/.test(method.name),
      );
      const choices = last?.args.slice(last.name.endsWith("Var") ? 1 : 0) ?? [];
      return [[name, kingpinType(last?.name ?? "", choices, constants)]];
    }),
  );
}

/** external-dns declares most of its flags through a wrapper, as `EnumVar("name", help, default, &variable, …)`. */
export const boundFlags = (sources: string[]): Flags =>
  sources.flatMap((source) =>
    [...chains(source, /Var$/)].flatMap(([{ name, args }]): Flags => {
      const flag = literal(args[0]);
      return flag
        ? [[flag, kingpinType(name.replace("StringsEnum", "Enums"), args.slice(4), constantsIn(sources))]]
        : [];
    }),
  );

/** The help says which flags there are and which repeat. The source adds their types, and the hidden flags. */
export function kingpinHelp(help: string, sources: string[]): Flags {
  const typed = new Map(merged(kingpinFlags(sources)));
  const shown = [...help.matchAll(/^ {2}(?:-\w,| {3}) --(\[no-\])?([\w.-]+)(?:=(.*?))?( \.\.\.)?(?: {2}|$)/gm)].map(
    ([, isSwitch, name, value = "", repeats]): Flags[0] => {
      const declared = typed.get(name!)?.replace("*", "") ?? "text";
      const type = declared === "text" && /^(\d+(ms|[smhd]))+$/.test(value) ? "period" : declared;
      return [name!, isSwitch ? "bool" : `${repeats ? "*" : ""}${type}`];
    },
  );
  const hidden = kingpinFlags(sources, true).filter(([name]) => !shown.some(([other]) => other === name));
  return [...shown, ...hidden];
}

/** The help of Go's own flags, and of pflag's. */
export const goHelp = (help: string): Flags =>
  [...help.matchAll(/^ {2}(?:(?:-\w,| {3}) --|-)([\w.-]+)(?: (\S+))?/gm)].map(([, name, type = "bool"]) => [
    name!,
    typeNamed(type) ?? "text",
  ]);

const DECLARES =
  /^((Bool|String|U?[iI]nt|Float|Duration|IP|Text)(16|32|64)?(Slice|Array|ToString)?(Var)?P?|VarP?F?|Func|DeprecatedFlag|multiStringFlag)$/;

/** Go's and pflag's declarations. A name that is built from a prefix is known only by its tail. */
export function goFlags(sources: string[]): { flags: Flags; tails: string[] } {
  const constants = constantsIn(sources);
  const found = { flags: [] as Flags, tails: [] as string[] };
  for (const source of sources)
    for (const [{ name: method, args }] of chains(source, DECLARES)) {
      // A logger's fields are made by functions of the same names.
      if (args.length < (method === "multiStringFlag" ? 2 : 3)) continue;
      const expression = args[/Var|Deprecated/.test(method) ? 1 : 0]!;
      const name = literal(expression) ?? constants.get(expression);
      const variable = /\w*$/.exec(expression)![0];
      const assigned = variable && new RegExp(`\\b${variable} := (.*")`).exec(source)?.[1];
      const last = constants.get(variable) ?? captures(assigned || expression, /"([^"]*)"/g).at(-1);
      const tail = /[\w.-]*$/.exec(last?.replace(/.*%[sv]/, "") ?? "")![0].replace(/^\./, "");
      if (name) found.flags.push([name, typeNamed(method) ?? "text"]);
      else if (tail) found.tails.push(tail);
    }
  return found;
}

/** Loki's reference lists each flag, and before a shared block the prefixes that it is used with. */
export const documentedFlags = (reference: string): Flags =>
  reference.split(/^### /m).flatMap((section) => {
    const prefixes = captures(section.split("```")[0]!, /^- `([\w.-]+)`$/gm);
    return [...section.matchAll(/# CLI flag: -(\S+)\n.*?<(\w+)/g)].flatMap(([, name, type]): Flags => {
      const names = name!.includes("<prefix>") ? prefixes.map((prefix) => name!.replace("<prefix>", prefix)) : [name!];
      return names.map((one) => [one, type === "boolean" ? "bool" : type === "duration" ? "period" : "text"]);
    });
  });

/** One type for each name. Where two declarations differ, it takes anything. */
export function merged(flags: Flags): Flags {
  const types = new Map<string, string>();
  for (const [name, type] of flags) types.set(name, (types.get(name) ?? type) === type ? type : "*any");
  return [...types].sort(([a], [b]) => (a < b ? -1 : 1));
}
