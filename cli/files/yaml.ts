import { type Document, LineCounter, parseAllDocuments } from "yaml";
import { InputError } from "../errors";

const MAX_ALIASES = 1000;

export interface YamlDocument {
  value: unknown;
  /** The syntax tree, for finding where a value stands. */
  document: Document.Parsed;
  lineAt(offset: number): number;
}

/** Parses YAML or JSON. Errors give the line and never quote it, since it may hold a secret. */
export function parseYaml(text: string, file: string, version: "1.1" | "1.2" = "1.2"): YamlDocument[] {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  return parseAllDocuments(text, { version, lineCounter, merge: true, prettyErrors: false, logLevel: "error" }).map(
    (document) => {
      const [error] = document.errors;
      if (error)
        throw new InputError(
          `${file}:${lineAt(error.pos[0])}: this is not valid YAML. ${error.message.replace(/: .*/s, "")}. Correct that line.`,
        );
      try {
        const value: unknown = document.toJS({ maxAliasCount: MAX_ALIASES });
        // An anchor that contains itself parses, but is no tree.
        if (text.includes("*")) JSON.stringify(value);
        return { value, document, lineAt };
      } catch (cause) {
        const reason = (cause as Error).message.split("\n")[0];
        throw new InputError(
          `${file}:${lineAt(document.range[0])}: the aliases cannot be expanded (${reason}). Write the values out.`,
        );
      }
    },
  );
}
