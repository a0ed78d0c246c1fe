/** Reads the doc comments of a schema's keys, which an editor shows too, by way of the type that the schema takes. */
import ts from "typescript";
import type { z } from "zod";

type Schema = z.core.JSONSchema.JSONSchema;

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  types: [],
  lib: ["lib.es2023.d.ts"],
  module: ts.ModuleKind.NodeNext,
  skipLibCheck: true,
};

/** Only relative imports and zod are followed. The SDKs' types take many seconds to load, so they read as `any`. */
export function programOf(entry: string): ts.Program {
  const host = ts.createCompilerHost(OPTIONS);
  host.resolveModuleNameLiterals = (literals, file) =>
    literals.map(({ text }) =>
      text.startsWith(".") || text === "zod"
        ? ts.resolveModuleName(text, file, OPTIONS, host)
        : { resolvedModule: undefined },
    );
  return ts.createProgram([entry], OPTIONS, host);
}

export const isSchema = (value: unknown): value is Schema => typeof value === "object" && value !== null;

/** Gives each key of a JSON Schema the doc comment that it has in a type which `file` exports. */
export function describeFrom(file: string, typeName: string, root: Schema): void {
  const program = programOf(file);
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(file);
  const module = source && checker.getSymbolAtLocation(source);
  const exported = module && checker.tryGetMemberInModuleExports(typeName, module);
  if (!exported) throw new Error(`${file} exports no type named ${typeName}.`);

  const alternatives = (type: ts.Type): ts.Type[] => (type.isUnion() ? type.types : [type]);
  const commentOf = (key: ts.Symbol): string =>
    ts.displayPartsToString(key.getDocumentationComment(checker)).replace(/\s+/g, " ");

  /** Where the forms of a setting differ by a constant, such as `mode`, each has comments of its own. */
  const isFormOf = ({ properties = {} }: Schema, type: ts.Type): boolean =>
    Object.entries(properties).every(([name, field]) => {
      const key = type.getProperty(name);
      if (!isSchema(field) || field.const === undefined || !key) return true;
      const stated = checker.getTypeOfSymbol(key);
      return stated.isLiteral() && stated.value === field.const;
    });

  function describe(schema: unknown, types: (ts.Type | undefined)[]): void {
    if (!isSchema(schema)) return;
    const forms = types.flatMap((type) => (type ? alternatives(type) : [])).filter((type) => isFormOf(schema, type));
    for (const branch of schema.anyOf ?? schema.oneOf ?? []) describe(branch, forms);
    describe(
      schema.items,
      forms.map((type) => type.getNumberIndexType()),
    );
    describe(
      schema.additionalProperties,
      forms.map((type) => type.getStringIndexType()),
    );
    for (const [name, field] of Object.entries(schema.properties ?? {})) {
      const keys = forms.flatMap((type) => type.getProperty(name) ?? []);
      if (isSchema(field)) field.description ??= keys.map(commentOf).find(Boolean);
      describe(
        field,
        keys.map((key) => checker.getTypeOfSymbol(key)),
      );
    }
  }
  describe(root, [checker.getDeclaredTypeOfSymbol(exported)]);
}
