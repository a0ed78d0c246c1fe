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

const tokensOf = (text: string): string[] => (text.match(TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token));

/** The texts that are given to an attribute anywhere in Alloy's configuration. */
function valuesOf(tokens: string[], attribute: string): string[] {
  const given = tokens.filter((_, index) => tokens[index - 2] === attribute && tokens[index - 1] === "=");
  return given.map((token) => literalOf([token])).filter((value) => typeof value === "string");
}

export const alloySelectors = (text: string): string[] =>
  text.includes("stage.match") ? valuesOf(tokensOf(text), "selector").filter((one) => one.startsWith("{")) : [];

const STAGES = { discovery: "targets", prometheus: "series", loki: "lines" } as const;

export interface AlloyChain {
  stage: (typeof STAGES)[keyof typeof STAGES] | "anything";
  steps: Step[];
  roles: string[];
  given?: string[];
}

/** The rules of each relabel component in Alloy's configuration, where all of their values are written out. */
export function alloyChains(text: string): AlloyChain[] {
  const tokens = tokensOf(text);
  const chains: { type: string; label: string; input: string; rules: Record<string, unknown>[] }[] = [];
  for (const [index, token] of tokens.entries()) {
    if (token.endsWith(".relabel")) chains.push({ type: token, label: tokens[index + 1] ?? "", input: "", rules: [] });
    const chain = chains.at(-1);
    if (token === "targets" && tokens[index + 1] === "=" && chain?.type === "discovery.relabel")
      chain.input ||= tokens[index + 2] ?? "";
    if (token === "rule" && tokens[index + 1] === "{") chain?.rules.push(attributesAt(tokens, index + 2));
  }
  const roles = valuesOf(tokens, "role");
  return chains
    .filter(({ rules }) => rules.every((rule) => !Object.values(rule).includes(undefined)))
    .map(({ type, label, input, rules }) => {
      // Another component may apply the rules to what it alone sees, or pass on what it has discovered.
      const isLent =
        tokens.includes(`${type}.${label.slice(1, -1)}.rules`) ||
        (type === "loki.relabel" && tokens.includes("preserve_discovered_labels"));
      return {
        stage: (!isLent && STAGES[type.split(".")[0] as keyof typeof STAGES]) || "anything",
        steps: rules.map((rule, index) => stepOf(rule, `rule ${index + 1} of ${type} ${label}`)),
        roles,
        given: input.startsWith("discovery.kubernetes.") ? [] : undefined,
      };
    });
}
