import { type Step, stepOf } from "../../../../lib/queries/meaning/relabeling";
import { parseJson } from "../../../../lib/tree";

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|\x60[^\x60]*\x60`;
const TOKEN = new RegExp(String.raw`${STRING}|//.*|/\*[^]*?\*/|[\w.]+|\n|\S`, "g");

/** Undefined for a value that Alloy computes. */
function literalOf(tokens: string[]): unknown {
  const [first = ""] = tokens;
  return tokens.length === 1 && first.startsWith("`")
    ? first.slice(1, -1)
    : parseJson(tokens.join("").replace(/,\s*\]$/, "]"));
}

/** The attributes of the block whose content starts at an index. */
function attributesAt(tokens: string[], start: number): Record<string, unknown> {
  const body = tokens.slice(start, tokens.indexOf("}", start));
  const signs = body.flatMap((token, index) => (token === "=" ? index : []));
  return Object.fromEntries(
    signs.map((at, index) => {
      const value = body.slice(at + 1, (signs[index + 1] ?? body.length + 1) - 1).filter((token) => token !== "\n");
      return [body[at - 1], literalOf(value)];
    }),
  );
}

/** The rules of each relabel component in Alloy's configuration, where all of their values are written out. */
export function alloyChains(text: string): Step[][] {
  const tokens = (text.match(TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token));
  const chains: { name: string; rules: Record<string, unknown>[] }[] = [];
  for (const [index, token] of tokens.entries()) {
    if (token.endsWith(".relabel")) chains.push({ name: `${token} ${tokens[index + 1]}`, rules: [] });
    if (token === "rule" && tokens[index + 1] === "{") chains.at(-1)?.rules.push(attributesAt(tokens, index + 2));
  }
  return chains
    .filter(({ rules }) => rules.every((rule) => !Object.values(rule).includes(undefined)))
    .map(({ name, rules }) => rules.map((rule, index) => stepOf(rule, `rule ${index + 1} of ${name}`)));
}
