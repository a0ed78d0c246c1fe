import type { parser } from "@prometheus-io/lezer-promql";

type LRParser = typeof parser;

/** A node of Lezer's tree, copied once, because Lezer makes a new object at each step of a walk. It holds no comments. */
export class Node {
  readonly children: Node[] = [];

  constructor(
    readonly name: string,
    readonly from: number,
    readonly to: number,
  ) {}

  get firstChild(): Node | undefined {
    return this.children[0];
  }

  getChild(name: string): Node | undefined {
    return this.children.find((child) => child.name === name);
  }

  getChildren(name: string): Node[] {
    return this.children.filter((child) => child.name === name);
  }

  /** This node and those below it that have the name, or all of them, in the order of the text. */
  within(name?: string, found: Node[] = []): Node[] {
    if (name === undefined || this.name === name) found.push(this);
    for (const child of this.children) child.within(name, found);
    return found;
  }
}

/** Ends a walk at the first fault. */
class QueryFault extends Error {}

export function fail(message: string): never {
  throw new QueryFault(message);
}

export const sourceOf = (node: Node | undefined, text: string): string => (node ? text.slice(node.from, node.to) : "");

/** Lezer breaks off a long chain such as `a or b or …` to keep an editor quick, by a count that it has no option for. */
function parseWhole(parser: LRParser, text: string): ReturnType<LRParser["parse"]> {
  const parse = Object.assign(parser.startParse(text), { bigReductionCount: 0 });
  for (;;) {
    const tree = parse.advance();
    if (tree) return tree;
    parse.bigReductionCount = 0;
  }
}

function treeOf(parser: LRParser, text: string): Node {
  const cursor = parseWhole(parser, text).cursor();
  const copy = (): Node => {
    if (cursor.type.isError) {
      const rest = text.slice(cursor.from).trim().replace(/\s+/g, " ");
      fail(rest ? `the syntax breaks at \`${rest.slice(0, 30)}\`` : "it ends too early");
    }
    const node = new Node(cursor.name, cursor.from, cursor.to);
    if (!cursor.firstChild()) return node;
    do if (cursor.name !== "LineComment") node.children.push(copy());
    while (cursor.nextSibling());
    cursor.parent();
    return node;
  };
  return copy();
}

/** A valid query's tree, with the text that its positions refer to. Or else the query's first fault, as a clause. */
export type Parsed = { top: Node; text: string; problem?: undefined } | { problem: string };

/** A fault is one of syntax, or the one that `judge` fails with. */
export function parse(parser: LRParser, text: string, judge: (top: Node) => void): Parsed {
  if (text.trim() === "") return { problem: "it is empty" };
  try {
    const top = treeOf(parser, text);
    judge(top);
    return { top, text };
  } catch (fault) {
    if (fault instanceof QueryFault) return { problem: fault.message };
    throw fault;
  }
}

const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** The value of a string literal, by Go's rules. */
export function unquote(literal: string): string {
  const quote = literal[0] ?? "";
  const body = literal.slice(1, -1);
  if (literal.length < 2 || !literal.endsWith(quote)) fail(`the string ${literal} is not closed`);
  if (quote === "`" || !body.includes("\\")) return body;
  // One character a byte, since `\xc3\xa9` is two bytes of one letter.
  const bytesOf = (text: string): string => Buffer.from(text).toString("latin1");
  const escape = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[0-3][0-7]{2}|.|$)/gs;
  const bytes = bytesOf(body).replace(escape, (_, code: string) => {
    if (code === "\\" || code === quote) return code;
    if (/^u./i.test(code)) return bytesOf(String.fromCodePoint(parseInt(code.slice(1), 16)));
    if (code.length > 1) return String.fromCharCode(/^\d/.test(code) ? parseInt(code, 8) : parseInt(code.slice(1), 16));
    return CONTROLS[code] ?? fail(`${literal} has the unknown escape \\${code} (double the backslash)`);
  });
  return Buffer.from(bytes, "latin1").toString();
}

/** Prometheus's syntax: whole numbers, with the units from the largest down. */
export const isPrometheusDuration = (text: string): boolean =>
  /^(0|(?=.)(\d+y)?(\d+w)?(\d+d)?(\d+h)?(\d+m)?(\d+s)?(\d+ms)?)$/.test(text);
