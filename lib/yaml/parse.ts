import { InputError } from "../input-error";
import { Composer, type CST, type Document, Lexer, LineCounter, Parser, type Tags } from "yaml";
import { MAX_DEPTH, TOO_DEEP, treeChecker } from "./limits";

export interface YamlDocument {
  value: unknown;
  /** The syntax tree, for finding where a value stands. */
  document: Document.Parsed;
  lineAt(offset: number): number;
}

/** kubectl leaves dates and `12:30` as text, although YAML 1.1 does not. */
const withoutTimes = (tags: Tags): Tags =>
  tags.filter((tag) => typeof tag === "string" || !(tag.format === "TIME" || tag.tag.endsWith(":timestamp")));

/** What pasting from a web page or a chat leaves behind, and the parser reports as something else. */
const PASTED: [RegExp, string][] = [
  [/^```/m, "a Markdown code fence. Remove it."],
  [/^ *-?\u00a0|:\u00a0/m, "a no-break space, which YAML does not take for a space. Type it again."],
];

/** Parses YAML or JSON. Errors give the line and never quote it, since it may hold a secret. */
export function parseYaml(text: string, file: string, version: "1.1" | "1.2" = "1.2"): YamlDocument[] {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const refuse = (offset: number, cause: string): never => {
    throw new InputError(`${file}:${lineAt(offset)}: ${cause}`);
  };

  /** Stops at the first level too many, before anything recurses into it. */
  function* tokens(): Generator<CST.Token> {
    const parser = new Parser(lineCounter.addNewLine);
    lineCounter.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      // The stack also holds the document and the current scalar.
      if (parser.stack.length > MAX_DEPTH + 2) refuse(parser.offset, `this ${TOO_DEEP}`);
    }
    yield* parser.end();
  }

  // The library's own check of keys takes quadratic time, and its count of aliases ignores their size.
  const composer = new Composer({
    version,
    merge: true,
    uniqueKeys: false,
    customTags: withoutTimes,
    logLevel: "error",
  });
  const checkTree = treeChecker(refuse);
  return Array.from(composer.compose(tokens()), (document) => {
    const [error] = document.errors;
    for (const [pattern, cause] of error ? PASTED : []) {
      const offset = text.slice(0, document.range[2]).search(pattern);
      if (offset >= 0) refuse(offset, `this is not valid YAML. The line has ${cause}`);
    }
    if (error)
      refuse(error.pos[0], `this is not valid YAML. ${error.message.replace(/(?<! ): .*/s, "")}. Correct that line.`);
    checkTree(document);
    try {
      return { value: valueOf(document), document, lineAt };
    } catch (cause) {
      const reason = (cause as Error).message.split("\n")[0];
      return refuse(document.range[0], `the aliases cannot be expanded (${reason}). Write the values out.`);
    }
  });
}

/** The value of a document from `parseYaml`, whose aliases are known to be within the limits. */
export const valueOf = (document: Document.Parsed): unknown => document.toJS({ maxAliasCount: -1 });
