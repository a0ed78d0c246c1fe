// Just enough reading of Go to find calls and constants.

const TEXT_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|`[^`]*`|'(?:[^'\\\n]|\\.)+'|\/\/.*|\/\*[^]*?\*\//g;

/** Of the same length, with no bracket or comma left in a text or a comment. */
export const masked = (source: string): string => source.replace(TEXT_OR_COMMENT, (part) => " ".repeat(part.length));

export interface Call {
  name: string;
  args: string[];
}

/** Each call of a function whose name matches, with the methods that are chained to it. */
export function* chains(source: string, callee: RegExp): Generator<[Call, ...Call[]]> {
  const code = masked(source);
  const next = /\.\s*(\w+)\(/y;
  for (const match of code.matchAll(/(\w+)\(/g)) {
    if (!callee.test(match[1]!)) continue;
    const chain: Call[] = [];
    let [name, at] = [match[1], match.index + match[0].length];
    while (name) {
      const args: string[] = [];
      for (let depth = 1, start = at; depth > 0; at++) {
        depth += Number("([{".includes(code[at]!)) - Number(")]}".includes(code[at]!));
        if (depth > 1 || (depth === 1 && code[at] !== ",")) continue;
        args.push(source.slice(start, at).trim());
        start = at + 1;
      }
      chain.push({ name, args: args.filter(Boolean) });
      next.lastIndex = at;
      name = next.exec(code)?.[1];
      at = next.lastIndex;
    }
    yield chain as [Call, ...Call[]];
  }
}

export const literal = (expression = ""): string | undefined => /^"([^"\s]*)"$/.exec(expression)?.[1];

/** The texts that are declared under a name. */
export const constantsIn = (sources: string[]): Map<string, string> =>
  new Map(
    sources.flatMap((source) =>
      [...source.matchAll(/^\s*(?:const |var )?(\w+)(?: +\w+)? *:?= "([^"\s]+)"\s*(?:\/\/.*)?$/gm)].map(
        ([, name, text]): [string, string] => [name!, text!],
      ),
    ),
  );

/** The first group of each match. */
export const captures = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, one]) => one!);

/** From the first match to the brace that closes its line's block. */
export function block(source: string, start: RegExp): string {
  const rest = source.slice(source.lastIndexOf("\n", source.search(start)) + 1);
  if (!start.test(rest)) throw new Error(`The source no longer has ${String(start)}.`);
  return rest.slice(0, rest.indexOf(`\n${/^\t*/.exec(rest)![0]}}`));
}
