// The blocks of Alloy's configuration. What is malformed is passed over, since other checks report it.
import { parseJson } from "../tree";
import { unquote } from "./syntax";

export interface Block {
  /** Such as `loki.process` or `stage.drop`. */
  name: string;
  label: string;
  /** Each as it is written, without spaces. */
  written: Map<string, string>;
  /** Undefined for one that Alloy computes. */
  values: Record<string, unknown>;
  blocks: Block[];
}

const TOKEN = /"(?:[^"\\\n]|\\.)*"|`[^`]*`|\/\/.*|\/\*[^]*?\*\/|[\w.]+|[=!<>]=|\n|\S/g;

function literalOf(tokens: string[]): unknown {
  try {
    const json = tokens.map((token, index) => {
      if (/^["`]./s.test(token)) return JSON.stringify(unquote(token));
      if (token === "=") return ":";
      if (token === "," && /^[\]}]$/.test(tokens[index + 1] ?? "")) return "";
      return tokens[index + 1] === "=" ? JSON.stringify(token) : token;
    });
    return parseJson(json.join(""));
  } catch {
    return undefined;
  }
}

export function parseAlloy(text: string): Block[] {
  const tokens = (text.match(TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token));
  let at = 0;
  const expression = (): string[] => {
    const taken: string[] = [];
    for (let depth = 0, token = tokens[at]; token !== undefined; token = tokens[++at]) {
      depth += Number("([{".includes(token)) - Number(")]}".includes(token));
      if (depth < 0 || (depth === 0 && token === "\n" && !/^[-+*/&|]$/.test(taken.at(-1) ?? "+"))) break;
      if (token !== "\n") taken.push(token);
    }
    return taken;
  };
  const block = (name: string, label: string): Block => {
    const found: Block = { name, label, written: new Map(), values: {}, blocks: [] };
    for (let token = tokens[at++]; token !== undefined && token !== "}"; token = tokens[at++]) {
      if (!/^\w/.test(token)) continue;
      const quoted = tokens[at]?.startsWith('"') ? (tokens[at++] ?? "") : "";
      const sign = tokens[at++];
      if (sign === "{") found.blocks.push(block(token, quoted.slice(1, -1)));
      if (sign !== "=") continue;
      const value = expression();
      found.written.set(token, value.join(""));
      found.values[token] = literalOf(value);
    }
    return found;
  };
  return block("", "").blocks;
}

/** These blocks, and all that are inside them. */
export const allBlocks = (blocks: Block[]): Block[] => blocks.flatMap((block) => [block, ...allBlocks(block.blocks)]);
