import type { parser } from "@prometheus-io/lezer-promql";

type LRParser = typeof parser;

export type Node = ReturnType<LRParser["parse"]>["topNode"];

/** Ends a walk at the first fault. */
class QueryFault extends Error {}

export function fail(message: string): never {
  throw new QueryFault(message);
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling)
    if (child.name !== "LineComment") children.push(child);
  return children;
}

export const sourceOf = (node: Node | null | undefined, text: string): string =>
  node ? text.slice(node.from, node.to) : "";

/** Lezer breaks off a long chain such as `a or b or …` to keep an editor quick, by a count that it has no option for. */
function parseWhole(parser: LRParser, text: string): ReturnType<LRParser["parse"]> {
  const parse = Object.assign(parser.startParse(text), { bigReductionCount: 0 });
  for (;;) {
    const tree = parse.advance();
    if (tree) return tree;
    parse.bigReductionCount = 0;
  }
}

/** The first fault in a query: of its syntax, or the one that `judge` fails with. */
export function problemOf(parser: LRParser, text: string, judge: (top: Node) => void): string | undefined {
  if (text.trim() === "") return "it is empty";
  const tree = parseWhole(parser, text);
  const cursor = tree.cursor();
  do {
    if (!cursor.type.isError) continue;
    const rest = text.slice(cursor.from).trim().replace(/\s+/g, " ");
    return rest ? `the syntax breaks at \`${rest.slice(0, 30)}\`` : "it ends too early";
  } while (cursor.next());
  try {
    judge(tree.topNode);
    return undefined;
  } catch (fault) {
    if (fault instanceof QueryFault) return fault.message;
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
