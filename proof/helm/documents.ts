import { CORE_SCHEMA, load, type Schema, Type } from "js-yaml";

/** Kubernetes and Go's older YAML readers take these unquoted words for booleans. */
const WORDS = new Type("tag:yaml.org,2002:bool", {
  kind: "scalar",
  resolve: (text: string | null) =>
    /^(true|True|TRUE|yes|Yes|YES|on|On|ON|false|False|FALSE|no|No|NO|off|Off|OFF)$/.test(text ?? ""),
  construct: (text: string) => /^(true|yes|on)$/i.test(text),
});
const MERGE = new Type("tag:yaml.org,2002:merge", { kind: "scalar", resolve: (text: string | null) => text === "<<" });
const PLAIN: Schema = CORE_SCHEMA.extend({ implicit: [MERGE] });
const KUBERNETES: Schema = PLAIN.extend({ implicit: [WORDS] });

/** Parses a file that a chart rendered into a ConfigMap. Rendered YAML runs to megabytes, hence the faster parser. */
export const parseConfig = (text: string): unknown => load(text, { schema: PLAIN, json: true });

export const parseObject = (text: string): unknown => load(text, { schema: KUBERNETES, json: true });

/** Helm's output, a document at a time, with the CRDs apart: they are most of it, and few of them are ever read. */
export function splitDocuments(output: string): { objects: string[]; crds: string[] } {
  const documents = output.split(/^---[ \t]*\r?\n/m);
  const isCrd = (text: string): boolean => /^kind: ["']?CustomResourceDefinition/m.test(text);
  return { objects: documents.filter((text) => !isCrd(text)), crds: documents.filter(isCrd) };
}
